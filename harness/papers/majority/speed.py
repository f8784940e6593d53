"""Chapter 4: the times of the firmware, on its own, on a live line and in the terminal."""

from functools import partial

from harness.papers._common import highest_rates, kilobits
from harness.papers.claims import Claim, Run
from harness.papers.majority.sweeps import every_pattern
from harness.papers.majority.terminal import CODED_BITS, baud_for, converse, highest_rate, slowest_traffic
from harness.papers.tolerance import Measured, Rounded

_WHERE = "Chapter 4"
_FAST_CLOCK_HZ = 3_125_000  # the thesis's instruction time of 1.3 µs, taken as four states
_LOW_RATES = (2400, 4800)
_EBN0, _BLOCKS = 4, 2000


def _slowest_cycles(run: Run, **options: object) -> int:
    return int(every_pattern(run, **options).results.cycles.max())


def _slowest_microseconds(run: Run, **options: object) -> Measured:
    cycles = every_pattern(run, **options).results.cycles
    return Measured(
        1e6 * int(cycles.max()) / run.decoder("majority").clock_hz,
        detail=f"{cycles.min():,} to {cycles.max():,} states, over all {len(cycles):,} error patterns",
    )


def _decoder_kilobits(run: Run, **options: object) -> list[float]:
    clocks = run.decoder("majority").clock_hz, _FAST_CLOCK_HZ
    return [CODED_BITS * clock / _slowest_cycles(run, **options) / 1000 for clock in clocks]


def _line_kilobits(run: Run, **options: object) -> Measured:
    (rate,) = highest_rates(run, ((run.decoder("majority", live=True, **options), _EBN0),), _BLOCKS)
    return Measured(
        kilobits(rate),
        detail=f"the real-time program at 2 MHz, {_BLOCKS:,} blocks at {_EBN0} dB",
    )


def _slow_terminal_losses(run: Run, **options: object) -> Measured:
    """A rate may count the start and stop bits or only the coded ones. The second is the harder."""
    decoder, traffic = run.decoder("majority", terminal=True, **options), slowest_traffic(run, **options)
    return Measured(
        [converse(decoder, traffic, baud_for(rate)).wrong for rate in _LOW_RATES],
        detail=f"characters wrong or missing of {len(traffic.to_user) + len(traffic.to_line)}, both ways",
    )


def _terminal_kilobits(run: Run, two_way: bool, **options: object) -> Measured:
    rate = highest_rate(run, two_way, **options)
    states = CODED_BITS * run.decoder("majority").clock_hz / rate
    return Measured(
        round(rate / 1000, 1),
        detail=f"coded bits; {states:,.0f} states a word, of which the decoder takes up to"
        f" {_slowest_cycles(run, **options):,}",
    )


_WAYS = [("two-way", "both ways", True), ("one-way", "only receiving", False)]

CLAIMS = [
    Claim(
        "majority.cpu.56k",
        _WHERE,
        "Highest lossless rate",
        Rounded("56"),
        partial(_line_kilobits, style="paper"),
        unit="kbit/s",
        wording="below 56 kbit/s",
        limit="at most",
        rewritten=True,
        tuned=_line_kilobits,
        note="The thesis says that such a decoder typically could not handle this rate. It names no CPU.",
        headline=True,
    ),
    Claim(
        "majority.cpu.low-rates",
        _WHERE,
        "Characters that the terminal loses",
        [0, 0],
        partial(_slow_terminal_losses, style="paper"),
        labels=["2.4 kbit/s", "4.8 kbit/s"],
        wording="a use at 2.4 or 4.8 kbit/s",
        limit="at most",
        tuned=_slow_terminal_losses,
    ),
    Claim(
        "majority.cpu.word-time",
        _WHERE,
        "Slowest word at 2 MHz",
        None,
        partial(_slowest_microseconds, style="paper"),
        unit="µs",
        tuned=_slowest_microseconds,
    ),
    Claim(
        "majority.berlekamp.word-time",
        _WHERE,
        "The same by Berlekamp's method",
        None,
        partial(_slowest_microseconds, method="berlekamp"),
        unit="µs",
        note="It keeps its values in registers, so the fair comparison is with the tuned votes.",
    ),
    Claim(
        "majority.cpu.decoder-rate",
        _WHERE,
        "Rate of the decoder alone",
        None,
        partial(_decoder_kilobits, style="paper"),
        unit="kbit/s",
        labels=["2 MHz", "3.125 MHz"],
        tuned=_decoder_kilobits,
    ),
    *(
        Claim(
            f"majority.cpu.{name}",
            _WHERE,
            f"Terminal, {what}",
            None,
            partial(_terminal_kilobits, two_way=two_way, style="paper"),
            unit="kbit/s",
            tuned=partial(_terminal_kilobits, two_way=two_way),
        )
        for name, what, two_way in _WAYS
    ),
    *(
        Claim(
            f"majority.table.{name}",
            _WHERE,
            f"By table, {what}",
            None,
            partial(_terminal_kilobits, two_way=two_way, method="table"),
            unit="kbit/s",
            note="The thesis considers only masks and votes. Tables give the same answer to every word.",
        )
        for name, what, two_way in _WAYS
    ),
]
