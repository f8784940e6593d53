"""Section 3.1: the exhaustive test (Table II) and the Monte Carlo runs (Table III)."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from math import sqrt
from statistics import fmean

from emulator.support import counted
from harness.papers._common import arithmetic, with_bars
from harness.papers.claims import Claim, Curve, Plot, Run, shared
from harness.papers.rs73.monte_carlo import MonteCarlo, Totals
from harness.papers.rs73.runs import (
    CYCLES_PER_MS,
    ERASURES_ONLY,
    ONE_ERROR,
    TWO_ERRORS,
    exhaustive,
    table_two,
    timing,
)
from harness.papers.tolerance import Measured, Rounded

Kind = tuple[int, int]

_ONE_ERROR_MS, _TWO_ERRORS_MS = 29.06, 48.23
_RUN_SIZES = (32, 64, 128, 256)
_PRINTED_RUNS = 3  # of each size and kind
_RUNS = 24
_TABLE_III_ERASURES_US = [210, 209, 210, 210, 210, 209, 209, 210, 209, 210, 209, 210, 209, 210, 209, 210]
_TABLE_III_MS = {
    (1, 1): [30.6, 24.6, 27.5, 26.9],
    (1, 2): [27.9, 26.6, 27.6, 27.4],
    (1, 0): [26.6, 26.3, 28.1, 29.1],
    (2, 0): [35.2, 47.5, 46.7, 51.1],
}


def _counts(kinds: Sequence[Kind], run: Run) -> list[int]:
    return [exhaustive(run, kind).trials for kind in kinds]


def _mean_time(kinds: Sequence[Kind], cycles_per_unit: int, run: Run) -> Measured:
    """The report prints one time for several rows, which differ only in their ties."""
    means = [exhaustive(run, kind).cycles.mean / cycles_per_unit for kind in kinds]
    if len(set(means)) == 1:
        return Measured(means[0])
    return Measured(max(means), detail=f"the slowest of {len(means)} rows; the fastest is {min(means):.4g}")


def _wrong(run: Run) -> Measured:
    total = table_two(run)
    hours = total.call_cycles.total / run.decoder("rs73").clock_hz / 3600
    return Measured(total.word_errors, detail=f"{total.trials:,} decodes: {hours:.1f} hours of a real 6800")


@shared
def _monte_carlo(run: Run) -> dict[tuple[Kind, int], list[Totals]]:
    """The runs of each size and kind, in the order of Table III."""
    program = MonteCarlo(run.decoder("rs73", monte_carlo=True), run.engine)
    rows = list(product([*ERASURES_ONLY, *_TABLE_III_MS], _RUN_SIZES))
    totals = {}
    for done, (kind, size) in enumerate(rows):
        run.report(done, len(rows))
        totals[kind, size] = [program.run(*kind, size) for _ in range(_RUNS)]
    return totals


def _sampled_cycles(run: Run, kind: Kind) -> list[float]:
    return [fmean(each.cycles / size for each in _monte_carlo(run)[kind, size]) for size in _RUN_SIZES]


def _standard_errors(run: Run, kind: Kind, runs: int) -> list[float]:
    deviation = exhaustive(run, kind).cycles.std / CYCLES_PER_MS
    return [deviation / sqrt(runs * size) for size in _RUN_SIZES]


def _sampled_ms(kind: Kind, run: Run) -> Measured:
    return Measured(
        [cycles / CYCLES_PER_MS for cycles in _sampled_cycles(run, kind)],
        _standard_errors(run, kind, _RUNS),
        f"{_RUNS} runs of each size, where the report made {_PRINTED_RUNS}",
        paper_error=_standard_errors(run, kind, _PRINTED_RUNS),
    )


def _sampled_wrong(run: Run) -> Measured:
    runs = [each for row in _monte_carlo(run).values() for each in row]
    detail = (
        f"{sum(each.trials for each in runs):,} decodes, drawn, checked and timed by a program on the 6800"
    )
    return Measured(sum(each.wrong for each in runs), detail=detail)


def _shortfalls(run: Run) -> list[float]:
    one_error = fmean(time for kind in ONE_ERROR for time in _TABLE_III_MS[kind])
    two_errors = _TABLE_III_MS[2, 0]
    ratios = [one_error / _ONE_ERROR_MS, two_errors[0] / _TWO_ERRORS_MS, fmean(two_errors) / _TWO_ERRORS_MS]
    return [100 * (1 - ratio) for ratio in ratios]


def _name(kind: Kind) -> str:
    errors, erasures = kind
    return counted(errors, "error") + (f", {erasures} erased" if erasures > 0 else "")


def _sampled_curves(run: Run) -> list[Curve]:
    curves = []
    for kind in ((1, 0), (2, 0)):
        mean = exhaustive(run, kind).cycles.mean / CYCLES_PER_MS
        times = [cycles / CYCLES_PER_MS for cycles in _sampled_cycles(run, kind)]
        errors = _standard_errors(run, kind, _PRINTED_RUNS)
        curves += [
            with_bars(f"{_name(kind)}: printed", _RUN_SIZES, _TABLE_III_MS[kind], errors),
            Curve(f"{_name(kind)}: our runs", _RUN_SIZES, times, "points"),
            Curve(f"{_name(kind)}: our exhaustive mean", _RUN_SIZES, [mean] * len(_RUN_SIZES), "dashed"),
        ]
    return curves


_II = "Table II: every correctable pattern on every codeword"
_III = "Table III: Monte Carlo runs of 32, 64, 128 and 256 words"

CLAIMS = [
    timing(
        "rs73.exhaustive.time.erasures",
        _II,
        "Mean time, 1 to 4 erasures",
        Rounded("210"),
        partial(_mean_time, ERASURES_ONLY, 1),
        unit="µs",
        headline=True,
    ),
    timing(
        "rs73.exhaustive.time.one-error",
        _II,
        "Mean time, one error",
        _ONE_ERROR_MS,
        partial(_mean_time, ONE_ERROR, CYCLES_PER_MS),
        unit="ms",
        headline=True,
    ),
    timing(
        "rs73.exhaustive.time.two-errors",
        _II,
        "Mean time, two errors",
        _TWO_ERRORS_MS,
        partial(_mean_time, TWO_ERRORS, CYCLES_PER_MS),
        unit="ms",
        headline=True,
    ),
    arithmetic(
        "rs73.exhaustive.count.erasures",
        _II,
        "Decodes with erasures only",
        [3584, 10752, 17920, 17920],
        partial(_counts, ERASURES_ONLY),
        labels=[f"{erasures} erased" for _, erasures in ERASURES_ONLY],
    ),
    arithmetic(
        "rs73.exhaustive.count.one-error",
        _II,
        "Decodes with one error",
        [25088, 150528, 376320],
        partial(_counts, ONE_ERROR),
        labels=[f"{erasures} erased" for _, erasures in ONE_ERROR],
    ),
    arithmetic(
        "rs73.exhaustive.count.two-errors",
        _II,
        "Decodes with two errors",
        526848,
        lambda run: exhaustive(run, *TWO_ERRORS).trials,
    ),
    Claim(
        "rs73.exhaustive.correct",
        _II,
        "Words decoded wrongly",
        0,
        _wrong,
        wording="no error",
        is_reading=True,
    ),
    Claim(
        "rs73.mc.correct",
        _III,
        "Words decoded wrongly",
        0,
        _sampled_wrong,
        wording="no error",
        is_reading=True,
    ),
    timing(
        "rs73.mc.erasures",
        _III,
        "Erasures only (erased/words)",
        [Rounded(str(time)) for time in _TABLE_III_ERASURES_US],
        lambda run: [cycles for kind in ERASURES_ONLY for cycles in _sampled_cycles(run, kind)],
        unit="µs",
        labels=[f"{erasures}/{size}" for _, erasures in ERASURES_ONLY for size in _RUN_SIZES],
    ),
    *(
        timing(
            f"rs73.mc.e{kind[0]}s{kind[1]}",
            _III,
            _name(kind),
            printed,
            partial(_sampled_ms, kind),
            unit="ms",
            labels=[f"{size} words" for size in _RUN_SIZES],
            note="The report's samples are small, so this is a weak test beside Table II.",
        )
        for kind, printed in _TABLE_III_MS.items()
    ),
    arithmetic(
        "rs73.mc.shortfalls",
        _III,
        "Its printed times short of Table II's",
        [5.6, Rounded("27"), 6.4],
        _shortfalls,
        unit="%",
        labels=["1 error", "2, 32 words", "2 errors"],
    ),
]

FIGURES = [
    Plot(
        "rs73.mc",
        "Monte Carlo runs against the exhaustive test",
        "words in a run",
        "mean decoding time (ms)",
        _sampled_curves,
        caption=f"After the report's Figure 3-1. A printed point is the mean of {_PRINTED_RUNS} runs, "
        f"with bars of two standard errors. One of ours is the mean of {_RUNS}.",
    )
]
