"""The majority-logic firmware against the thesis's rule, written here on plain integers."""

import zlib
from functools import cache, partial
from itertools import combinations

import numpy as np
import pytest

from asm import bound
from emulator import InputError
from harness import Status, ber, bits, load_decoder, make_channel, sweep
from harness.decoding.received import Received
from harness.experiments.streams import stream
from harness.papers.majority import PAPER
from tests.polynomials import remainder

CODES = {
    "15-7": (15, 7, 0x1D1, [0x0001, 0x008A, 0x4044, 0x3010, 0x0B00]),
    "15-5": (15, 5, 0x537, [0x0001, 0x0034, 0x200C, 0x2802, 0x5400]),
    "7-3": (7, 3, 0x1D, [0x01, 0x0A, 0x44, 0x30]),
    "21-11": (21, 11, 0x4D5, [0x1, 0xA18, 0x40142, 0x1200A0, 0x19004, 0x86400]),
}
SHORTENINGS = [(code, s) for code, (_, k, _, _) in CODES.items() for s in range(min(k, 7))]
PORTS = ["6800", "6809", "6502"]


def by_votes(code, shorten, word, erased=0, ties="flag", crossed=0):
    """The message, and how many of its digits were decided."""
    _, k, generator, masks = CODES[code]
    message = 0
    for step in range(k - shorten):
        word &= ~(crossed >> step)
        margin = sum(2 * ((word & mask).bit_count() & 1) - 1 for mask in masks if not mask & erased)
        if margin == 0 and ties == "flag":
            return message, step
        bit = margin > 0 or (margin == 0 and ties == "keep" and word & 1)
        message |= bit << step
        word, erased = (word ^ generator * bit) >> 1, erased >> 1
    return message, k - shorten


@cache
def every_answer(code, shorten=0):
    return [by_votes(code, shorten, word)[0] for word in range(1 << CODES[code][0] - shorten)]


def by_weighted_votes(levels):
    _, k, generator, masks = CODES["15-7"]
    signs = [15 - 2 * level for level in levels] + [15] * k  # positive for a 0
    message = 0
    for step in range(k):
        sums = [[signs[step + place] for place in range(15) if mask >> place & 1] for mask in masks]
        if sum(np.sign(terms).prod() * min(map(abs, terms)) for terms in sums) < 0:
            message |= 1 << step
            signs = [-sign if generator << step >> place & 1 else sign for place, sign in enumerate(signs)]
    return message


def rotated(word, by):
    return (word << by | word >> 15 - by) & 0x7FFF


def by_weight(patterns):
    return np.bincount([pattern.bit_count() for pattern in patterns]).tolist()


def reference(id):
    (claim,) = PAPER.select(f"majority.{id}")
    return claim.reference.value


def answers(results, steps):
    decided = results.values.get("decided", np.full(len(results), steps))
    assert (results.status == np.where(decided < steps, Status.FAILED, Status.OK)).all()
    return list(zip(bits.to_ints(results.messages).tolist(), decided.tolist(), strict=True))


def some_words(n):
    return list(range(1 << n)) if n < 9 else np.random.default_rng(n).integers(0, 1 << n, 400).tolist()


def decode_all(**options):
    decoder = load_decoder("majority", options, engine="interpreter")
    return decoder.decode(decoder.code.from_ints(range(1 << decoder.code.n)))


@pytest.mark.parametrize(("code", "shorten"), SHORTENINGS)
def test_every_code_and_shortening_follows_the_rule(code, shorten):
    decoder = load_decoder("majority", {"code": code, "shorten": shorten})
    words = some_words(decoder.code.n)
    results = decoder.decode(decoder.code.from_ints(words))
    assert answers(results, decoder.code.k) == [by_votes(code, shorten, word) for word in words]
    messages = decoder.code.all_messages()
    assert (decoder.encode(messages)[0] == decoder.code.encode(messages)).all()


@pytest.mark.parametrize("code", ["7-3", "21-11"])
@pytest.mark.parametrize("ties", ["keep", "zero"])
def test_the_other_rules_for_a_tie(code, ties):
    decoder = load_decoder("majority", {"code": code, "ties": ties})
    words = some_words(decoder.code.n)
    results = decoder.decode(decoder.code.from_ints(words))
    assert answers(results, decoder.code.k) == [by_votes(code, 0, word, ties=ties) for word in words]


@pytest.mark.parametrize(("code", "shorten"), [(code, s) for code, s in SHORTENINGS if s in (0, 2, 5)])
def test_an_estimate_with_an_erased_digit_has_no_vote(code, shorten):
    decoder = load_decoder("majority", {"code": code, "shorten": shorten, "erasures": True})
    words = some_words(decoder.code.n)
    erasures = np.random.default_rng(1).random((len(words), decoder.code.n)) < 0.15
    results = decoder.decode(decoder.code.from_ints(words), erasures)
    marks = bits.to_ints(erasures.view(np.uint8)).tolist()
    expected = [by_votes(code, shorten, word, erased) for word, erased in zip(words, marks, strict=True)]
    assert answers(results, decoder.code.k) == expected


@pytest.mark.parametrize(("code", "shorten"), [(code, s) for code, s in SHORTENINGS if code.startswith("15")])
def test_the_thesis_steps_follow_the_rule(code, shorten):
    decoder = load_decoder(
        "majority", {"code": code, "shorten": shorten, "style": "paper"}, engine="interpreter"
    )
    words = some_words(decoder.code.n)
    results = decoder.decode(decoder.code.from_ints(words))
    assert answers(results, decoder.code.k) == [by_votes(code, shorten, word) for word in words]


@pytest.mark.parametrize("shorten", [0, 4])
def test_the_thesis_crosses_out_an_erased_digit_and_keeps_its_check_sum(shorten):
    decoder = load_decoder("majority", {"shorten": shorten, "style": "paper", "erasures": True})
    words = some_words(decoder.code.n)
    erasures = np.random.default_rng(1).random((len(words), decoder.code.n)) < 0.15
    results = decoder.decode(decoder.code.from_ints(words), erasures)
    marks = bits.to_ints(erasures.view(np.uint8)).tolist()
    expected = [
        by_votes("15-7", shorten, word, crossed=mark) for word, mark in zip(words, marks, strict=True)
    ]
    assert answers(results, decoder.code.k) == expected


def test_the_known_vectors():
    decoder = load_decoder("majority")
    assert decoder.notation.words(decoder.encode(decoder.notation.parse_messages(["59"]))[0]) == ["6609"]
    results = decoder.decode(["640D", "6602", "0CA1", "660E"])
    assert decoder.notation.messages(results.messages) == ["59", "59", "59", "6E"]


@pytest.mark.parametrize(
    "options", [{}, {"style": "paper"}, {"method": "table"}, *({"cpu": cpu} for cpu in PORTS)], ids=str
)
def test_every_version_gives_the_same_answer_to_every_word(options):
    assert bits.to_ints(decode_all(**options).messages).tolist() == every_answer("15-7")


@pytest.mark.parametrize("cpu", PORTS)
@pytest.mark.parametrize("shorten", [0, 3, 6])
def test_the_ports_shorten_and_encode(cpu, shorten):
    decoder = load_decoder("majority", {"cpu": cpu, "shorten": shorten})
    words, messages = some_words(decoder.code.n), decoder.code.all_messages()
    results = decoder.decode(decoder.code.from_ints(words))
    assert answers(results, decoder.code.k) == [by_votes("15-7", shorten, word) for word in words]
    assert (decoder.encode(messages)[0] == decoder.code.encode(messages)).all()


@pytest.mark.parametrize("method", ["parallel", "permutation", "table", "berlekamp"])
def test_the_other_methods_correct_two_errors_in_every_codeword(method):
    decoder = load_decoder("majority", {"method": method}, engine="interpreter")
    assert [sweep(decoder, errors, messages="all").word_errors for errors in range(3)] == [0, 0, 0]
    messages = decoder.code.all_messages()
    assert (decoder.encode(messages)[0] == decoder.code.encode(messages)).all()


def test_berlekamp_decodes_the_words_within_two_errors_of_a_codeword_and_fails_all_others():
    code, results = load_decoder("majority").code, decode_all(method="berlekamp")
    codewords = bits.to_ints(code.encode(code.from_ints(range(128))[:, -7:]))
    distances = np.bitwise_count(np.arange(1 << 15)[:, None] ^ codewords)
    near = distances.min(axis=1) <= 2
    assert (results.status == np.where(near, Status.OK, Status.FAILED)).all()
    assert (bits.to_ints(results.messages) == distances.argmin(axis=1))[near].all()


def test_each_vote_weighs_as_much_as_its_least_sure_digit():
    decoder = load_decoder("majority", {"method": "weighted"}, engine="interpreter")
    levels = np.random.default_rng(2).integers(0, 16, (400, 15), np.uint8)
    messages = bits.to_ints(decoder.decode(Received.from_levels(levels)).messages)
    assert messages.tolist() == [by_weighted_votes(row[::-1]) for row in levels.tolist()]
    words = some_words(15)
    sure = Received.from_levels(decoder.code.from_ints(words) * np.uint8(15))
    assert bits.to_ints(decoder.decode(sure).messages).tolist() == [every_answer("15-7")[w] for w in words]


def test_references_by_votes():
    for code in ("15-7", "15-5"):
        assert reference(f"{code}.crc") == f"{zlib.crc32(bytes(every_answer(code))):08X}"
    corrected = [pattern for pattern, message in enumerate(every_answer("15-7", 5)) if not message]
    assert reference("10-2.corrected-by-weight") == by_weight(corrected)
    tied = [pattern for pattern in range(128) if by_votes("7-3", 0, pattern)[1] < 3]
    assert reference("7-3.flagged-by-weight") == by_weight(tied)[2:]


def test_references_without_feedback():
    def is_right(pattern, digit):
        return sum((pattern & rotated(mask, digit)).bit_count() & 1 for mask in CODES["15-7"][3]) < 3

    seven = [pattern for pattern in range(1 << 15) if all(is_right(pattern, digit) for digit in range(7))]
    assert reference("15-7.parallel") == sum(by_weight(seven)[3:])
    assert by_weight(each for each in seven if all(is_right(each, d) for d in range(7, 15))) == [1, 15, 105]


def test_references_by_permutation():
    syndrome = partial(remainder, divisor=CODES["15-7"][2])
    first = only = in_shape = 0
    for positions in combinations(range(15), 3):
        shifts = [rotated(sum(1 << position for position in positions), by) for by in range(15)]
        least = min(syndrome(shift).bit_count() for shift in shifts)
        lightest = [shift for shift in shifts if syndrome(shift).bit_count() == least]
        first += syndrome(lightest[0]) == lightest[0]
        only += all(syndrome(shift) == shift for shift in lightest)
        in_shape += all(syndrome(shift) in shifts for shift in lightest)
    assert (only, first) == (reference("15-7.permutation"), reference("15-7.permutation-first"))
    assert in_shape == 90


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"style": "paper", "shorten": 6},
        {"code": "7-3", "ties": "keep"},
        {"code": "7-4"},
        {"code": "21-11", "ties": "zero"},
        {"code": "21-11", "ties": "zero", "shorten": 5},
        *({"method": method} for method in ("parallel", "table", "weighted")),
    ],
    ids=str,
)
def test_a_lossless_stream_makes_the_errors_of_the_offline_decoder(options):
    decoder = load_decoder("majority", {**options, "live": True}, engine="interpreter")
    noise = make_channel("gaussian", 0)
    live, offline = stream(decoder, noise, 2400, 300), ber(decoder, noise, 300)
    assert live.lossless and live.load < 1
    assert (live.bit_errors, live.first_wrong) == (offline.bit_errors, offline.first_wrong)
    assert live.bit_errors > 0


@pytest.mark.parametrize("options", [{}, {"code": "21-11"}, {"code": "7-3"}, {"method": "weighted"}], ids=str)
def test_a_full_ring_drops_blocks_and_keeps_the_rest_in_step(options):
    decoder = load_decoder("majority", {**options, "live": True}, engine="interpreter")
    result = stream(decoder, make_channel("gaussian", 30), 9000 if decoder.soft else 30_000, 300)
    assert 0 < result.lost < 280
    assert (result.overruns, result.max_backlog, result.bit_errors) == (0, 16, 0)


@pytest.mark.parametrize("shorten", range(4))
def test_two_steps_correct_one_error_in_the_hamming_code(shorten):
    decoder = load_decoder("majority", {"code": "7-4", "shorten": shorten})
    assert [sweep(decoder, errors, messages="all").word_errors for errors in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"code": "7-3", "shorten": 3}, "shorten=0..2"),
        ({"code": "15-5", "cpu": "6502"}, "needs cpu=8080"),
        ({"code": "21-11", "method": "table"}, "needs code=15-7"),
        ({"erasures": True, "ties": "keep"}, "ties=flag"),
        ({"style": "paper", "cpu": "6809"}, "needs cpu=8080"),
        ({"style": "paper", "code": "7-3"}, "cannot tie"),
        ({"style": "paper", "method": "table"}, "needs method=feedback"),
        ({"method": "weighted", "shorten": 1}, "needs shorten=0"),
        ({"method": "weighted", "terminal": True}, "no levels"),
        ({"live": True, "cpu": "6502"}, "needs cpu=8080"),
        ({"live": True, "terminal": True}, "terminal=false"),
        ({"live": True, "erasures": True}, "marks no erasures"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        load_decoder("majority", options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"style": "paper"},
        {"method": "berlekamp"},
        {"shorten": 4},
        {"code": "7-3"},
        *({"cpu": cpu} for cpu in PORTS),
    ],
    ids=str,
)
def test_the_loop_marks_give_a_bound_close_to_the_slowest_word(options):
    firmware, cycles = load_decoder("majority", options).firmware, decode_all(**options).cycles
    proof = bound(firmware.program, firmware.entry, board=firmware.board)
    assert proof.min_cycles <= cycles.min() <= cycles.max() <= proof.max_cycles <= 1.1 * cycles.max()
