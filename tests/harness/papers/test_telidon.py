"""The exact sums against independent ones, the serial circuits, and the verdicts."""

import math

import numpy as np
import pytest
from numpy.polynomial import polynomial

from harness import Status, Sweep, ber, load_decoder, make_channel
from harness.channels.chain import Chain
from harness.codes.telidon import CARLETON_MODULUS, PRODUCT_MODULUS, syndrome_columns
from harness.papers.claims import Run
from harness.papers.telidon import PAPER, exact
from harness.papers.telidon.channels import RATES, table_channels
from harness.papers.telidon.serial import decode_serially
from tests.harness.papers.referee import review
from tests.polynomials import remainder

pytestmark = pytest.mark.thorough

RUN = Run()
FIXED_REPEAT = [make_channel("markov", p, repeat=0.1) for p in RATES]
LABELS = {
    "matches": """
        prefix.errors codes.double-errors carleton.alpha223 nosuffix.weight2 product.a4 carleton.a4
        product.a6 codes.a5-a7 burst.error-table.carleton burst.error-table.13-15 burst.error-table.17-50
        blockburst.curves white.error-ratio ch1.fault-pages rs.corrects system.pages.emulated
        system.pages.option-b-emulated
    """,
    "fitted": """
        bounds.a4 product.a4-types carleton.a4-types
    """,
    "meets": """
        packet.worst-ms
    """,
    "arithmetic": """
        carleton.worst-ms carleton.table-bytes hardware.clocks white.fault-pages ch2.parameters.table
        rs.table-bytes block.fault-pages rs.fault-pages system.pages system.pages.rs-rare system.fault-probs
        system.fault-probs.blocks system.fault-probs.rs-rare
    """,
    "erratum": """
        carleton.matrix nosuffix.weight4 carleton.a6 burst.error-table.carleton-8-10-11
        burst.error-table.12-16 ch1.error-pages ch2.error-pages ch2-5.fault-pages ch2.parameters
        ch5.parameters rs.fault-pages.1e-4 system.pages.rs system.fault-probs.blocks-0.01
        system.fault-probs.rs
    """,
    "differs": """
        carleton.worst-cycles product.cycles product.table-bytes burst.error-table burst.error-table.40
        white.error-pages ch1.ranking ch3.error-pages ch4.error-pages ch5.error-pages ch5.error-pages.1e-6
        ch3.parameters rs.burst-bits rs.decode-time system.pages.option-b system.pages.block
        system.fault-probs.rs-common
    """,
    "new": """
        prefix.odd-parity codes.single-errors carleton.proven-cycles hardware.agreement ch1.solid-runs
        firmware.faults firmware.product-errors firmware.carleton-errors rs.flags rs.time-by-errors rs.py65
        system.fault-probs.rs-emulated codes.proven
    """,
}


@pytest.fixture(scope="module")
def findings():
    return {finding.claim.id.removeprefix("telidon."): finding for finding in PAPER.check(run=RUN)}


def test_carleton_weights_by_the_macwilliams_identity():
    """A dual word is a check on the syndrome, with any of the bytes complemented."""
    columns, total = np.array(syndrome_columns(CARLETON_MODULUS)).reshape(28, 8), np.zeros(8)
    krawtchouk = [
        polynomial.polymul(polynomial.polypow([1, -1], ones), polynomial.polypow([1, 1], 8 - ones))
        for ones in range(9)
    ]
    for check in range(256):
        product = np.ones(1)
        for ones in (np.bitwise_count(columns & check) % 2).sum(axis=1):
            product = np.convolve(product, (krawtchouk[ones] + krawtchouk[8 - ones]) / 2)[:8]
        total += product
    assert (total / 256).tolist() == [1, *exact.weights("carleton")[1:]] == [1, 0, 0, 0, 2154, 0, 575315, 0]


@pytest.mark.parametrize("code", exact.CODES)
def test_the_white_channel_by_the_weight_formula(code):
    p, q = 1e-4, 1 - 1e-4
    by_weights = sum(
        count * p ** (w - 1) * q ** (223 - w) * (w * q * q + p * q + (224 - w) * p * p)
        for w, count in enumerate(exact.weights(code, 10))
    )
    channel = make_channel("bsc", p)
    assert exact.error_chance(code, channel) == pytest.approx(by_weights, rel=1e-9, abs=0)
    assert exact.fault_chance(channel) == pytest.approx(1 - q**224 - 224 * p * q**223, rel=1e-9)


@pytest.mark.parametrize(
    ("code", "counts"),
    [("product", [0, 0, 0, 0, 56, 175, 412, 876]), ("carleton", [2, 4, 6, 25, 97, 225, 448, 876])],
)
def test_bursts_of_5_to_12_bits(code, counts):
    assert [exact.mean_burst_error(code, b) * (8 << b) for b in range(5, 13)] == counts


@pytest.mark.parametrize(
    ("name", "product", "carleton"),
    [
        ("bsc", 1.315e9, 6.462e9),
        ("pareto", 4.319e7, 2.120e8),
        ("doubled", 3.752e5, 2.217e6),
        ("poisson", 1.435e9, 7.054e9),
    ],
)
def test_pages_to_an_error_as_an_independent_model_gives_them(name, product, carleton):
    pages = [exact.pages(exact.error_chance(code, make_channel(name, 1e-5))) for code in exact.CODES]
    assert pages == pytest.approx([product, carleton], rel=1e-3)


@pytest.mark.parametrize("code", exact.CODES)
def test_the_block_burst_sums_match_the_firmware(code):
    channel, trials = make_channel("block-burst", 0.02, bad=0.5, lengths="6..14"), 40_000
    tally = ber(RUN.decoder(code), channel, trials)
    for seen, chance in [
        (tally.miscorrected, exact.error_chance(code, channel)),
        (tally.word_errors, exact.fault_chance(channel)),
    ]:
        assert abs(seen - trials * chance) < 4 * math.sqrt(trials * chance * (1 - chance))


@pytest.mark.parametrize("code", exact.CODES)
def test_the_circuit_and_the_firmware_agree_beyond_two_errors_too(code):
    decoder = load_decoder(code, engine="interpreter")
    blocks = np.concatenate(
        [Sweep(decoder, errors, patterns=5000).trials().received.words for errors in (0, 3, 4, 5)]
    )
    firmware, hardware = decoder.decode(blocks), decode_serially(code, blocks)
    accepted = firmware.status == Status.OK
    assert accepted[5000:].any()
    assert np.array_equal(hardware.failed, ~accepted)
    assert np.array_equal(hardware.blocks[accepted], firmware.codewords[accepted])


def deceiving_runs(modulus, length):
    """The places of solid runs that a single error in their one bad byte would explain."""

    def is_codeword(pattern):
        return not remainder(pattern, modulus) and not any(
            byte.bit_count() % 2 for byte in pattern.to_bytes(28)
        )

    def deceives(start):
        run = ((1 << length) - 1) << start
        nearby = range(start & ~7, min(224, start + length + 8))
        return any(word and is_codeword(word) for word in (run, *(run ^ 1 << j for j in nearby)))

    return list(filter(deceives, range(225 - length)))


def test_the_shortest_deceiving_runs_by_long_division(findings):
    shortest = [
        next(length for length in range(1, 20) if deceiving_runs(modulus, length))
        for modulus in (PRODUCT_MODULUS, CARLETON_MODULUS)
    ]
    assert findings["ch1.solid-runs"].measured.value == shortest


def test_runs_of_nine_bits_alone_contradict_the_print_on_channel_1(findings):
    """By Table 2.D.1 at 1e-6, the channel turns bad, stays so eight times, and turns good."""
    chance = len(deceiving_runs(CARLETON_MODULUS, 9)) * 3e-7 * 0.5**9
    finding = findings["ch1.error-pages"]
    assert finding.measured.value[-1] < exact.pages(chance) < finding.claim.printed[-1] / 200


def test_the_print_on_channel_1_is_near_that_of_triple_errors(findings):
    def up_to_three_errors(chain):
        same, one_more = np.eye(4), np.eye(4, k=1)
        return Chain(
            np.kron(same[0], chain.start), np.kron(same, chain.right), np.kron(one_more, chain.wrong)
        )

    chains = [up_to_three_errors(channel.chain) for channel in table_channels("gilbert")]
    pages = [exact.pages(exact.chain_error(code, chain)) for code in exact.CODES for chain in chains]
    assert pages == pytest.approx(findings["ch1.error-pages"].claim.printed, rel=0.025)


def test_the_print_on_channel_2_is_near_that_of_a_fixed_chance_to_repeat(findings):
    pages = [exact.pages(exact.error_chance(code, each)) for code in exact.CODES for each in FIXED_REPEAT]
    assert pages == pytest.approx(findings["ch2.error-pages"].claim.printed, rel=0.025)


def test_the_printed_faults_on_channels_2_to_5_are_those_of_25_bytes(findings):
    channels = [
        *FIXED_REPEAT,
        *(each for name in ("pareto", "doubled", "poisson") for each in table_channels(name)),
    ]
    pages = [1 / (1 - (1 - exact.chain_fault(channel.chain, 200)) ** 18) for channel in channels]
    printed = findings["ch2-5.fault-pages"].claim.printed
    assert [abs(ours / theirs - 1) < 0.02 for ours, theirs in zip(pages, printed, strict=True)] == [
        True
    ] * 15 + [False]
    assert exact.pages(199 * 0.6667e-6 * 0.5) == pytest.approx(838, abs=1)


def test_the_findings_pass_the_referee(findings):
    review(PAPER, findings.values())


def test_what_is_new_is_as_the_codes_require(findings):
    required = {
        "prefix.odd-parity": 16,
        "codes.single-errors": [224, 224],
        "hardware.agreement": [224 + 24976] * 2,
        "carleton.proven-cycles": findings["carleton.worst-cycles"].measured.value,
        "rs.flags": 100,
        "rs.py65": 4,
    }
    assert {id: findings[id].measured.value for id in required} == required


def test_the_labels(findings):
    assert {id: finding.label for id, finding in findings.items()} == {
        id: label for label, ids in LABELS.items() for id in ids.split()
    }
