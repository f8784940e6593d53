"""Section 4.1: the decoding rate over a channel of independent symbol errors, and the chance of a search."""

from math import comb, sqrt
from typing import NamedTuple

import numpy as np

from harness.bits import Counts, Flags
from harness.channels import make_channel
from harness.channels.theory import more_than
from harness.experiments.jobs import Transmission
from harness.papers._common import arithmetic, with_bars
from harness.papers.claims import Claim, Curve, Plot, Run, shared
from harness.papers.rs73.runs import CYCLES_PER_SECOND, example_cycles, words_visited
from harness.papers.tolerance import Measured, Rounded

ERROR_RATE = 0.01  # of the report's design
LINE_RATE = 4600  # words a second
CAPACITY = 455.5  # words a second that the report's own times allow there
FULL_SEARCH_SECONDS = 134e-3
_ONE_WORD_SECONDS, _HALF_SEARCH_SECONDS = 209e-6, 67e-3
_LENGTH, _MESSAGE_SYMBOLS = 7, 3


class _Arrivals(NamedTuple):
    """Figures for each word, in the order of arrival."""

    cycles: Counts
    searched: Flags  # its table entry was not the answer


def _received(run: Run, error_rate: float, trials: int) -> _Arrivals:
    decoder = run.decoder("rs73")
    line = Transmission(decoder, make_channel("symbol", error_rate), trials)
    cycles, searched = np.empty(trials, np.int64), np.empty(trials, np.bool_)
    for chunk in line.chunks():
        run.report(chunk.start, trials)
        results = decoder.decode(line.trials(chunk.start, chunk.stop).received, workers=run.workers)
        cycles[chunk.start : chunk.stop] = results.cycles
        searched[chunk.start : chunk.stop] = words_visited(results) > 1
    return _Arrivals(cycles, searched)


@shared
def design_point(run: Run) -> _Arrivals:
    return _received(run, ERROR_RATE, 4_000_000 if run.full else 500_000)


def _sustained_rate(cycles: Counts) -> tuple[float, float]:
    """Words a second, with its standard error."""
    rate = CYCLES_PER_SECOND / float(cycles.mean())
    return rate, rate * float(cycles.std() / cycles.mean()) / sqrt(len(cycles))


def _throughput(run: Run) -> Measured:
    cycles = design_point(run).cycles
    return Measured(*_sustained_rate(cycles), f"{len(cycles):,} words through the channel")


def _exactly(errors: int, p: float, among: int = _LENGTH) -> float:
    """The chance of so many symbol errors in a word, all of them among the given number of positions."""
    return comb(among, errors) * p**errors * (1 - p) ** (_LENGTH - errors)


def _in_message(p: float) -> float:
    """Equation 8: the chance of one or two errors that are not all among the check symbols."""
    return sum(_exactly(errors, p) - _exactly(errors, p, _LENGTH - _MESSAGE_SYMBOLS) for errors in (1, 2))


def equation_7_terms(p: float) -> list[tuple[float, float]]:
    """The chance of each kind of word, and the seconds that the report allows it."""
    in_checks = sum(_exactly(errors, p, _LENGTH - _MESSAGE_SYMBOLS) for errors in range(3))
    return [
        (in_checks, _ONE_WORD_SECONDS),
        (_in_message(p), _HALF_SEARCH_SECONDS),
        (_exactly(3, p), FULL_SEARCH_SECONDS),
    ]


def equation_7(p: float) -> float:
    return sum(chance / seconds for chance, seconds in equation_7_terms(p))


def _clock_gain(run: Run) -> float:
    slow, fast = (example_cycles(run, 1, mhz=mhz) / run.decoder("rs73", mhz=mhz).clock_hz for mhz in (1, 2))
    return slow / fast


def _rate_curves(run: Run) -> list[Curve]:
    error_rates = [1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1]
    searches = 20_000 if run.full else 2_000
    rates = []
    for p in error_rates:
        trials = min(round(searches / (_MESSAGE_SYMBOLS * p)), 200 * searches)
        rates.append(_sustained_rate(_received(run, p, trials).cycles))
    means, errors = zip(*rates, strict=True)
    grid = np.geomspace(error_rates[0], error_rates[-1], 41).tolist()
    return [
        with_bars("one over the firmware's mean time", error_rates, means, errors),
        Curve("the report's equation 7", grid, [equation_7(p) for p in grid], "dashed"),
    ]


_RATE = "Figure 4-1: decoding rate"
_DELAY = "Section 4.1.2: delay, at a symbol error rate of 0.01"

CLAIMS = [
    arithmetic(
        "rs73.rate.asymptote",
        _RATE,
        "Highest rate: 3 symbols in 209 µs",
        Rounded("14354"),
        lambda run: _MESSAGE_SYMBOLS / _ONE_WORD_SECONDS,
        unit="symbols/s",
    ),
    arithmetic(
        "rs73.rate.2mhz",
        _RATE,
        "Gain from a 2 MHz part",
        2,
        _clock_gain,
        unit="times",
        wording="double",
        is_reading=True,
    ),
    Claim(
        "rs73.rate.ser-1e-2",
        _RATE,
        "Throughput at an error rate of 0.01",
        LINE_RATE,
        _throughput,
        unit="words/s",
        approximate=True,
        rewritten=True,
        corrected=CAPACITY,
        evidence="Equation 7 gives the printed figure by averaging rates, but throughput is one over the "
        "mean time. The correction is that, from the equation's own chances and times.",
        note="As in the report, only the search is timed: no set-up, input or output.",
        gist="MITRE's throughput is overstated ten times: 455.5 words/s, not 4,600",
    ),
    arithmetic(
        "rs73.delay.p-message",
        _DELAY,
        "Chance that a word needs a search",
        0.029,
        lambda run: _in_message(ERROR_RATE),
        limit="at most",
        corrected=0.02967,
        evidence="That is the value of the report's equation 8. The bound was rounded down.",
    ),
    arithmetic(
        "rs73.delay.p-uncorrectable",
        _DELAY,
        "Chance of three errors or more",
        0.000034,
        lambda run: more_than(2, _LENGTH, ERROR_RATE),
        limit="at most",
    ),
]

FIGURES = [
    Plot(
        "rs73.rate",
        "Decoding rate against symbol error rate",
        "symbol error rate",
        "words a second",
        _rate_curves,
        log_x=True,
        log_y=True,
        caption="The report's Figure 4-1 (dashed), and the rate that the timed search can keep up. "
        "Bars are two standard errors.",
    ),
]
