"""The block decoders in software and hardware, and the packet prefix."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from harness import bits, proofs
from harness.codes.telidon import BLOCK_BITS
from harness.decoding.decoder import Decoder
from harness.decoding.results import Status
from harness.experiments.sweeps import Sweep
from harness.papers._common import PROOF_SECONDS, arithmetic, computed, proven
from harness.papers.claims import Claim, Curve, Plot, Run, shared
from harness.papers.telidon.exact import CODES
from harness.papers.telidon.printed import CODE_NAMES
from harness.papers.telidon.runs import every_pattern, outcomes
from harness.papers.telidon.serial import CarletonCircuit, decode_serially
from harness.papers.tolerance import Measured

_PRINTED_CYCLES = 1254
_CLOCK_KHZ = 1290
_PORTS = ("6800", "8080", "6502")  # of CARLETON, besides the report's own


def _worst_cycles(run: Run, code: str, style: str) -> Measured:
    tallies = [every_pattern(run, code, errors, style) for errors in range(3)]
    return Measured(
        max(tally.cycles.max for tally in tallies),
        detail=f"all {sum(tally.trials for tally in tallies):,} patterns of up to two errors;"
        f" {tallies[0].cycles.max} cycles with no error",
    )


def _proven_cycles(run: Run, style: str) -> Measured:
    extremes = proofs.decoder_extremes(run.decoder("carleton", style=style), proofs.Budget(PROOF_SECONDS))
    return Measured(extremes.max_cycles, detail=f"the exact worst case of all 2^{BLOCK_BITS} blocks")


def _block_decoders(run: Run) -> list[Decoder]:
    ports = (run.decoder("carleton", cpu=cpu) for cpu in _PORTS)
    return [run.decoder("product"), run.decoder("carleton"), *ports]


def _table_bytes(run: Run, code: str, style: str) -> int:
    return run.decoder(code, style=style).firmware.table_bytes


def _double_errors_flagged(run: Run) -> Measured:
    tallies = [every_pattern(run, code, 2) for code in CODES]
    return Measured(
        [100 * tally.failed / tally.trials for tally in tallies], detail=f"all {tallies[0].trials:,} of them"
    )


def _packet_milliseconds(run: Run, style: str) -> Measured:
    decoder = run.decoder("carleton", style=style, prefix=True)
    messages = decoder.code.random_messages(np.random.default_rng(0), BLOCK_BITS)
    slowest = 0
    for bit in range(8):
        words = decoder.code.encode(messages)
        words[:, -BLOCK_BITS:] ^= np.eye(BLOCK_BITS, dtype=np.uint8)
        words[:, bit:-BLOCK_BITS:8] ^= 1
        slowest = max(slowest, int(decoder.decode(words, workers=run.workers).cycles.max()))
    detail = f"{slowest:,} cycles, with an error in the block and in every byte of the prefix"
    return Measured(1000 * slowest / decoder.clock_hz, detail=detail)


def _prefix_faults(run: Run) -> list[int]:
    """Counts by weight the patterns in one prefix byte that the firmware takes for another Hamming word."""
    decoder = run.decoder("carleton", prefix=True)
    errors = bits.blank(256, decoder.code.n)
    errors[:, :8] = bits.from_ints(range(256), 8)
    _, miscorrected = outcomes(run, decoder, errors)
    return [int(count) for count in np.bincount(errors[miscorrected].sum(axis=1, dtype=int))[3:]]


def _odd_prefix_bytes(run: Run) -> int:
    decoder = run.decoder("carleton", prefix=True)
    words = decoder.code.encode(decoder.code.messages_from_ints([0] * 256))
    words[:, :8] = bits.from_ints(range(256), 8)
    results = decoder.decode(words, workers=run.workers)
    accepted = np.unique(results.codewords[results.status == Status.OK, :8], axis=0)
    return int((accepted.sum(axis=1) % 2).sum())


@shared
def _against_hardware(run: Run, code: str) -> tuple[int, int]:
    """The clocks that the circuit takes, and the blocks on which it and the firmware agree."""
    decoder = run.decoder(code)
    blocks = np.concatenate([Sweep(decoder, errors).trials().received.words for errors in (1, 2)])
    firmware, hardware = decoder.decode(blocks, workers=run.workers), decode_serially(code, blocks)
    same_flag = hardware.failed == (firmware.status == Status.FAILED)
    same_data = hardware.failed | (hardware.blocks == firmware.codewords).all(axis=1)
    return hardware.clocks, int((same_flag & same_data).sum())


def _encoding_matrix(run: Run) -> str:
    """The suffix that the firmware makes for each lone bit of the last data byte, highest first."""
    decoder = run.decoder("carleton")
    codewords, _ = decoder.encode(bits.from_ints([0x80 >> bit for bit in range(8)], decoder.code.k))
    return np.packbits(codewords[:, -8:]).tobytes().hex(" ").upper()


def _alpha_223(run: Run) -> str:
    circuit = CarletonCircuit(1)
    for clock in range(BLOCK_BITS):
        circuit.shift(np.array([clock == 0]))
    return f"{circuit.register[0]:07b}"[::-1]


def _time_by_position(run: Run) -> Sequence[Curve]:
    curves = [Curve("the report's worst case", [0, BLOCK_BITS - 1], [_PRINTED_CYCLES] * 2, "dashed")]
    for style in ("paper", "tuned"):
        decoder = run.decoder("carleton", style=style)
        block = decoder.code.encode(decoder.code.messages_from_ints([0]))
        cycles = decoder.decode(block ^ np.eye(BLOCK_BITS, dtype=np.uint8)[::-1]).cycles
        curves.append(Curve(f"ours, style={style}", range(BLOCK_BITS), cycles.tolist(), "line"))
    return curves


CLAIMS = [
    Claim(
        "telidon.prefix.odd-parity",
        "Section 1.2",
        "Prefix bytes accepted, of odd parity",
        None,
        _odd_prefix_bytes,
        wording="each has odd parity",
    ),
    Claim(
        "telidon.prefix.errors",
        "Section 1.2",
        "Prefix byte: patterns miscorrected",
        [56, 14, 56, 0, 8, 1],
        _prefix_faults,
        labels=[f"{errors} errors" for errors in range(3, 9)],
    ),
    Claim(
        "telidon.codes.single-errors",
        "Section 2.2",
        "Of 224 single errors, corrected",
        None,
        lambda run: [every_pattern(run, code, 1).correct for code in CODES],
        labels=CODE_NAMES,
        wording="single error correcting",
    ),
    proven(
        "telidon.codes.proven",
        "Section 2.2",
        "Any single error, on every message",
        _block_decoders,
        ["PRODUCT", "CARLETON", *(f"on the {cpu}" for cpu in _PORTS)],
    ),
    Claim(
        "telidon.carleton.matrix",
        "Section 2.2.2",
        "CARLETON's encoding matrix",
        "D3 A4 62 32 19 C1 AD 9B",
        _encoding_matrix,
        corrected="0B C8 64 32 19 C1 AD 9B",
        evidence="The report defines the rows as α¹⁵ to α⁸, with α⁷ = α³ + 1. Its first three are not those"
        " powers.",
        note="The bit equations copy the wrong rows.",
    ),
    Claim(
        "telidon.carleton.worst-cycles",
        "Section 2.5",
        "CARLETON block, worst case",
        _PRINTED_CYCLES,
        partial(_worst_cycles, code="carleton", style="paper"),
        unit="cycles",
        rewritten=True,
        tuned=partial(_worst_cycles, code="carleton", style="tuned"),
        reason="The report gives no addresses. Our block lies at the bottom of page zero, where an indexed"
        " access is 3 cycles shorter than with a 16-bit offset, and the worst path makes 30 of them.",
        headline=True,
    ),
    computed(
        "telidon.carleton.proven-cycles",
        "Section 2.5",
        "The same, proven for every block",
        None,
        partial(_proven_cycles, style="paper"),
        unit="cycles",
        tuned=partial(_proven_cycles, style="tuned"),
    ),
    arithmetic(
        "telidon.carleton.worst-ms",
        "Section 2.5",
        "1,254 cycles at 1.29 MHz",
        0.97,
        lambda run: _PRINTED_CYCLES / _CLOCK_KHZ,
        unit="ms",
    ),
    arithmetic(
        "telidon.carleton.table-bytes",
        "Section 2.5",
        "CARLETON's tables",
        511,
        partial(_table_bytes, code="carleton", style="paper"),
        unit="bytes",
        rewritten=True,
    ),
    Claim(
        "telidon.product.cycles",
        "Section 1.3",
        "PRODUCT block, worst case",
        _PRINTED_CYCLES,
        partial(_worst_cycles, code="product", style="paper"),
        unit="cycles",
        wording="approximately CARLETON's 1,254 cycles",
        is_reading=True,
        approximate=True,
        rewritten=True,
        tuned=partial(_worst_cycles, code="product", style="tuned"),
        reason="The report says only that PRODUCT is decoded in a similar way. In that order of work it needs"
        " no multiplication by α⁸, which saves a look-up at every byte.",
    ),
    arithmetic(
        "telidon.product.table-bytes",
        "Section 1.3",
        "PRODUCT's tables",
        512,
        partial(_table_bytes, code="product", style="paper"),
        unit="bytes",
        wording="approximately CARLETON's 512 bytes",
        is_reading=True,
        approximate=True,
        rewritten=True,
        tuned=partial(_table_bytes, code="product", style="tuned"),
        reason="The report does not describe them. Ours lack CARLETON's table of products.",
    ),
    Claim(
        "telidon.codes.double-errors",
        "Section 1.3",
        "Double errors flagged",
        [100, 100],
        _double_errors_flagged,
        unit="%",
        labels=CODE_NAMES,
        wording="all",
        is_reading=True,
    ),
    Claim(
        "telidon.packet.worst-ms",
        "Section 1.4",
        "Whole CARLETON packet with prefix",
        4,
        partial(_packet_milliseconds, style="paper"),
        unit="ms",
        limit="at most",
        rewritten=True,
        tuned=partial(_packet_milliseconds, style="tuned"),
        note="The limit is the time allowed for each packet. The report has no program for the prefix.",
    ),
    arithmetic(
        "telidon.hardware.clocks",
        "Section 2.5.1",
        "Clocks a block, each serial decoder",
        [448, 448],
        lambda run: [_against_hardware(run, code)[0] for code in CODES],
        labels=CODE_NAMES,
        note="The circuits' counters are built to count 224 clocks in and 224 out.",
    ),
    Claim(
        "telidon.hardware.agreement",
        "Section 2.5.1",
        "Blocks decoded as by the firmware",
        None,
        lambda run: Measured(
            [_against_hardware(run, code)[1] for code in CODES], detail="every single and double error"
        ),
        labels=CODE_NAMES,
        note="The report does not test its circuits. These are clock-by-clock models of them.",
    ),
    Claim("telidon.carleton.alpha223", "Section 2.5.1", "α²²³, low order first", "0001111", _alpha_223),
]

FIGURES = [
    Plot(
        "telidon.block-cycles",
        "CARLETON: time to correct one error on the MC6809",
        "position of the wrong bit",
        "cycles",
        _time_by_position,
        caption="The teeth are the shifts that build the mask. The position below 127 is tried first.",
    )
]
