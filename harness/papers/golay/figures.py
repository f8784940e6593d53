"""The paper's figures 5 and 6, which are lost, drawn again from the firmware."""

from dataclasses import replace
from typing import Literal

from harness.channels import theory
from harness.decoding.decoder import Decoder
from harness.papers import _gains
from harness.papers._common import with_bars
from harness.papers.claims import Curve, Plot, Run, shared
from harness.papers.golay.decoders import BUILDS, built, soft
from harness.papers.golay.gains import hard_curve
from harness.papers.golay.throughput import lossless_rates, streams

EBN0_LABEL = "Eb/N0 (dB)"
_POINTS = tuple(float(ebn0) for ebn0 in range(9))
_SMOOTH = [step / 4 for step in range(33)]
_LOWEST_RATE = 1e-7
_ENOUGH_ERRORS = 10


def _line(label: str, rates: list[float], style: Literal["line", "dashed"] = "line") -> Curve:
    points = [(ebn0, rate) for ebn0, rate in zip(_SMOOTH, rates, strict=True) if rate >= _LOWEST_RATE]
    return Curve(label, [x for x, _ in points], [y for _, y in points], style)


def _uncoded() -> Curve:
    return _line("uncoded", [theory.uncoded_ber(ebn0) for ebn0 in _SMOOTH], "dashed")


def _hard(run: Run, code: str, label: str) -> Curve:
    return _line(label, [hard_curve(run, code).ber(ebn0) for ebn0 in _SMOOTH])


def _streamed(run: Run, decoder: Decoder, rate: int, label: str) -> Curve:
    results = zip(_POINTS, streams(run, decoder, rate, _POINTS), strict=True)
    points = [
        (ebn0, each.ber, *each.ber_interval()) for ebn0, each in results if each.word_errors >= _ENOUGH_ERRORS
    ]
    x, y, low, high = zip(*points, strict=True)
    return Curve(f"{label}, {rate / 1000:g} kbit/s", x, y, low=low, high=high)


@shared
def _soft(run: Run, permutations: int) -> Curve:
    samples = 100_000 if run.full else 10_000
    decoder, ebn0s = soft(run, permutations=permutations), _POINTS[:8]
    rates, errors = _gains.error_curve(decoder, ebn0s, samples, workers=run.workers)
    return with_bars(f"{permutations} permutations", ebn0s, rates, errors)


def _hard_curves(run: Run) -> list[Curve]:
    rates = {"software": (9_500, 18_000), "mixed": (23_000, 32_000)}
    lines = [(built(run, build, style="paper"), rate, build) for build in BUILDS for rate in rates[build]]
    return [_uncoded(), _hard(run, "23-12", "offline"), *(_streamed(run, *line) for line in lines)]


def _soft_curves(run: Run) -> list[Curve]:
    bound = _gains.union_bounds(soft(run).code, _SMOOTH)
    best = _line("maximum likelihood (union bound)", [rate if rate < 0.2 else 0 for rate in bound], "dashed")
    return [
        _uncoded(),
        _hard(run, "23-11", "hard decision"),
        *(_soft(run, count) for count in (2, 5, 10)),
        best,
    ]


def _soft_gains(run: Run) -> list[Curve]:
    hard_ber = hard_curve(run, "23-11").ber

    def gains(ebn0s: list[float], rates: list[float]) -> list[float]:
        return [_gains.crossing(hard_ber, rate) - ebn0 for ebn0, rate in zip(ebn0s, rates, strict=True)]

    curves = []
    for curve in (_soft(run, count) for count in (2, 5, 10)):
        value, low, high = (gains([*curve.x], [*rates]) for rates in (curve.y, curve.high, curve.low))
        curves.append(Curve(curve.label, curve.y, value, low=low, high=high))
    return curves


def _throughput(run: Run) -> list[Curve]:
    ebn0s, curves = _POINTS[::2], []
    for build in ("mixed", "software", "soft"):
        paper, tuned = (
            lossless_rates(run, built(run, build, style=style), ebn0s) for style in ("paper", "tuned")
        )
        curves += [Curve(build, ebn0s, paper), Curve(f"{build}, tuned", ebn0s, tuned, "dashed")]
    return curves


def _overload(run: Run) -> list[Curve]:
    return [
        _uncoded(),
        replace(_soft(run, 10), label="offline"),
        _streamed(run, soft(run), 4000, "bypassing"),
        _streamed(run, soft(run, overload="hard"), 4000, "falling back"),
    ]


FIGURES = [
    Plot(
        "golay.hard-decision",
        "(23,12), hard decision",
        EBN0_LABEL,
        "bit error rate",
        _hard_curves,
        log_y=True,
        caption="The lost Figure 5, redrawn in the paper's style at the four rates that its text names.",
    ),
    Plot(
        "golay.soft-decision",
        "(23,11), soft decision",
        EBN0_LABEL,
        "bit error rate",
        _soft_curves,
        log_y=True,
        caption="The lost Figure 6, redrawn. The bars are two standard errors.",
    ),
    Plot(
        "golay.soft-gain",
        "(23,11): what soft decision gains over hard",
        "bit error rate",
        "gain (dB)",
        _soft_gains,
        log_x=True,
        caption="With few permutations, untrapped patterns eat up the gain at low error rates.",
    ),
    Plot(
        "golay.throughput",
        "The highest rate without loss",
        EBN0_LABEL,
        "channel bits a second",
        _throughput,
        log_y=True,
        caption="The paper gives 18,000, 6,500 and about 1,000, and names no noise.",
    ),
    Plot(
        "golay.overload",
        "(23,11), soft decision on a line that is too fast",
        EBN0_LABEL,
        "bit error rate",
        _overload,
        log_y=True,
        caption="The paper's proposal: decode the backlog by hard decision, rather than pass it undecoded."
        " The decoder is the tuned one.",
    ),
]
