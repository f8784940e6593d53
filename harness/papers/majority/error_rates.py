"""Word error rates on a binary symmetric channel, and what shortening does for them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np

from harness.channels import make_channel
from harness.experiments.runner import ber
from harness.papers._common import computed, title
from harness.papers.claims import Claim, Curve, Plot, Run
from harness.papers.majority.sweeps import FITTED_SETS, corrected_by_weight, standard_array
from harness.papers.tolerance import Measured

_N = 15
_RADIUS = {"15-7": 2, "15-5": 3}
_ERRORS, _SHORTENINGS = range(1, 4), range(1, 7)
_THEOREM_PS = [Fraction(1, denominator) for denominator in (1000, 100, 10, 4, 2)]
_CURVE_PS: list[float] = np.geomspace(0.001, 0.5, 55).tolist()
_ONLY_PLOTTED = "The thesis only plots these."
_PLACES = ["best", "second", "third"]


def _chance_of(counts: Sequence[int], n: int, p: Fraction) -> Fraction:
    """The chance that the error is one of a set with so many patterns of each weight: equation 3.25."""
    return sum((count * p**w * (1 - p) ** (n - w) for w, count in enumerate(counts)), Fraction())


def _within(n: int, t: int) -> list[int]:
    return [math.comb(n, weight) for weight in range(t + 1)]


def _correct(n: int, t: int, p: Fraction) -> Fraction:
    return _chance_of(_within(n, t), n, p)


def _improvement(t: int, s: int, p: Fraction) -> Fraction:
    return _correct(_N - s, t, p) / _correct(_N, t, p) - 1


def _theorems_hold(t: int, s: int, p: Fraction) -> list[bool]:
    gain = _correct(_N - s, t, p) - _correct(_N, t, p)
    series = sum(math.comb(_N - i, t) * p ** (t + 1) * (1 - p) ** (_N - i - t) for i in range(1, s + 1))
    grows_with_s = _improvement(t, s, p) > _improvement(t, s - 1, p)
    return [gain > 0, gain == series, grows_with_s, _improvement(t + 1, s, p) < _improvement(t, s, p)]


def _shortening_theorems(run: Run) -> Measured:
    cases = [_theorems_hold(*case) for case in product(_ERRORS, _SHORTENINGS, _THEOREM_PS)]
    return Measured(
        ["holds" if all(theorem) else "fails" for theorem in zip(*cases, strict=True)],
        detail=f"{len(cases)} cases in exact arithmetic: n = 15, t to 3, s to 6, p from 0.001 to 0.5",
    )


def _shortening_point(run: Run) -> list[float]:
    p = Fraction(1, 10)
    return [float(each) for each in (_correct(_N, 2, p), _correct(_N - 6, 2, p), _improvement(2, 6, p))]


def _corrected_sets(run: Run, code: str) -> dict[str, list[int]]:
    return {
        "bounded": _within(_N, _RADIUS[code]),
        "majority": corrected_by_weight(run, code=code),
        "array": standard_array(run.decoder("majority", code=code).code),
    }


def _word_error(counts: Sequence[int], n: int, p: float) -> float:
    return float(1 - _chance_of(counts, n, Fraction(p)))


def _word_errors(run: Run, code: str) -> list[float]:
    return [_word_error(counts, _N, 0.01) for counts in _corrected_sets(run, code).values()]


def _best_first(run: Run, code: str, among: Sequence[str]) -> list[str]:
    sets = _corrected_sets(run, code)
    return sorted(sorted(among), key=lambda name: _word_error(sets[name], _N, 0.01))


def _curve(label: str, counts: Sequence[int], n: int) -> Curve:
    return Curve(label, _CURVE_PS, [_word_error(counts, n, p) for p in _CURVE_PS], "line")


def _word_error_curves(run: Run, code: str) -> Sequence[Curve]:
    labels = {"bounded": "bounded distance", "majority": "majority logic", "array": "standard array"}
    decoder, ps = run.decoder("majority", code=code), [0.03, 0.05, 0.1, 0.2]
    trials = 1_000_000 if run.full else 100_000
    tallies = [ber(decoder, make_channel("bsc", p), trials, runner=run.runner) for p in ps]
    low, high = zip(*(tally.wer_interval() for tally in tallies), strict=True)
    return [
        *(_curve(labels[name], counts, _N) for name, counts in _corrected_sets(run, code).items()),
        Curve("the firmware on a noisy channel", ps, [tally.wer for tally in tallies], "points", low, high),
    ]


def _relative_curves(run: Run) -> Sequence[Curve]:
    """The (15,7) decoders lie too close together to be told apart on a scale of decades."""

    def relative(curve: Curve, rates: Sequence[float]) -> list[float]:
        bounded = _within(_N, _RADIUS["15-7"])
        return [rate / _word_error(bounded, _N, p) for p, rate in zip(curve.x, rates, strict=False)]

    return [
        replace(each, y=relative(each, each.y), low=relative(each, each.low), high=relative(each, each.high))
        for each in _word_error_curves(run, "15-7")
    ]


def _shortened_curves(run: Run) -> Sequence[Curve]:
    return [
        _curve("(15,7)", corrected_by_weight(run), _N),
        *(_curve(f"({_N - s},{7 - s})", corrected_by_weight(run, shorten=s), _N - s) for s in _SHORTENINGS),
    ]


def _correct_curves(run: Run) -> Sequence[Curve]:
    ps = [Fraction(percent, 100) for percent in range(51)]
    return [
        Curve(
            f"t = {t}, n = {n}",
            [float(p) for p in ps],
            [float(_correct(n, t, p)) for p in ps],
            "line" if n == _N else "dashed",
        )
        for t in _ERRORS
        for n in (_N, _N - 6)
    ]


def _improvement_curves(run: Run) -> Sequence[Curve]:
    return [
        Curve(f"t = {t}", range(7), [100 * float(_improvement(t, s, Fraction(1, 10))) for s in range(7)])
        for t in _ERRORS
    ]


def _word_error_claims(code: str, order: list[str], fitted: str = "") -> list[Claim]:
    where = "Figures 3.2 to 3.9 and 3.13"
    return [
        computed(
            f"majority.{code}.word-error",
            where,
            f"{title(code)} decoders at p = 0.01",
            order,
            partial(_best_first, code=code, among=order),
            labels=_PLACES[: len(order)],
            fitted=fitted,
        ),
        computed(
            f"majority.{code}.word-error-rates",
            where,
            f"{title(code)} word errors at p = 0.01",
            None,
            partial(_word_errors, code=code),
            labels=["bounded", "majority", "array"],
            note=_ONLY_PLOTTED,
        ),
    ]


CLAIMS = [
    *_word_error_claims("15-7", ["array", "majority", "bounded"]),
    *_word_error_claims("15-5", ["bounded", "majority"], FITTED_SETS),
    computed(
        "majority.shortening.theorems",
        "Chapter 1",
        "Theorems on shortening",
        ["holds"] * 4,
        _shortening_theorems,
        labels=["Thm 1.1", "Thm 1.2", "Cor 1.2", "Thm 1.3"],
    ),
    computed(
        "majority.shortening.curves",
        "Chapter 1",
        "Correct words at p = 0.1, t = 2",
        None,
        _shortening_point,
        labels=["n = 15", "n = 9", "improvement"],
        note=_ONLY_PLOTTED,
    ),
]

FIGURES = [
    Plot(
        "majority.15-7.word-error",
        "Word errors of the (15,7) code",
        "channel bit error rate",
        "word errors, against bounded distance",
        _relative_curves,
        log_x=True,
        caption="The 72 triples take majority logic about halfway to the best possible decoder.",
    ),
    Plot(
        "majority.15-5.word-error",
        "Word errors of the (15,5) code",
        "channel bit error rate",
        "word error rate",
        partial(_word_error_curves, code="15-5"),
        log_x=True,
        log_y=True,
        caption="One step of votes is sure of only one error in this code, which could correct three.",
    ),
    Plot(
        "majority.shortened.word-error",
        "Word errors of the shortened codes under majority logic",
        "channel bit error rate",
        "word error rate",
        _shortened_curves,
        log_x=True,
        log_y=True,
        caption="Exact sums over the patterns that the firmware corrects.",
    ),
    Plot(
        "majority.shortening.correct",
        "Correct decoding within t errors, before and after shortening by 6",
        "channel bit error rate",
        "probability",
        _correct_curves,
        caption="Computed, as in chapter 1. On a good channel there is little to gain.",
    ),
    Plot(
        "majority.shortening.improvement",
        "What shortening from n = 15 gains at p = 0.1",
        "positions dropped",
        "more words correct (%)",
        _improvement_curves,
        caption="Computed. The gain grows with each position, and is greatest for the weakest code.",
    ),
]
