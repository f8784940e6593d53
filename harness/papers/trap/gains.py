"""Sections 1 and 6: error rates on the Gaussian channel, and the gains that they come to."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import hypot

from harness.channels import theory
from harness.channels.antipodal import Gaussian
from harness.codes.distance import correctable
from harness.decoding.decoder import Decoder
from harness.papers import _gains
from harness.papers._common import computed, title, with_bars
from harness.papers.claims import Claim, Curve, Plot, Run, shared
from harness.papers.tolerance import STANDARD_ERRORS, Measured, Rounded
from harness.papers.trap.decoders import CODE_LABELS, CODES, reference_code, soft

_BER, _BLOCK_RATE = 1e-5, 1e-4
_CURVES = (("7-3", "a"), ("15-7", "a"), ("15-7", "b"), ("15-7", "c"), ("23-11", "c"))  # those of Figure 4
_EBN0S = [float(ebn0) for ebn0 in range(10)]
_POINTS = dict(zip(_CURVES, (8.0, 6.0, 6.0, 6.0, 5.5), strict=True))  # an Eb/N0 on each
_VARIANTS = ("a", "b", "c")


def _samples(run: Run) -> int:
    return 1_000_000 if run.full else 40_000


def _detail(run: Run) -> str:
    return f"{_samples(run):,} importance-sampled blocks each"


def listed(pairs: Sequence[tuple[float, float]], detail: str) -> Measured:
    """Values with their standard errors, as one measurement."""
    return Measured([value for value, _ in pairs], [error for _, error in pairs], detail)


@shared
def _needed(run: Run, decoder: Decoder, rate: float, words: bool) -> tuple[float, float]:
    return _gains.required_ebn0(decoder, rate, _samples(run), words=words, workers=run.workers)


def _gain(run: Run, code: str, variant: str, **options: str) -> tuple[float, float]:
    ebn0, error = _needed(run, soft(run, code, variant, **options), _BER, False)
    return theory.uncoded_ebn0(_BER) - ebn0, error


def _gains_of(code: str, run: Run) -> Measured:
    return listed([_gain(run, code, variant) for variant in _VARIANTS], _detail(run))


def _ml_gain(code: str, run: Run) -> float:
    return _gains.ml_gain(reference_code(run, code), _BER)


def _ml_gap(code: str, variant: str, run: Run) -> Measured:
    gain, error = _gain(run, code, variant)
    return Measured(_ml_gain(code, run) - gain, error, _detail(run))


def _ranking(run: Run) -> str:
    """The variants by gain, with < only where the step is more than three standard errors."""
    ranked = sorted((*_gain(run, "15-7", variant), variant) for variant in _VARIANTS)
    text = ranked[0][2]
    for (low, low_error, _), (high, high_error, name) in pairwise(ranked):
        text += f" {'<' if high - low > STANDARD_ERRORS * hypot(low_error, high_error) else '='} {name}"
    return text


def _error_rate(code: str, variant: str, ebn0: float, run: Run) -> Measured:
    rates, errors = _gains.error_curve(soft(run, code, variant), [ebn0], _samples(run), workers=run.workers)
    return Measured(rates[0], errors[0], f"{_samples(run):,} importance-sampled blocks")


def _hard_ebn0(run: Run, code: str, block_rate: float) -> float:
    """What hard bounded-distance decoding needs: it fails on every block of more than t errors."""
    reference = reference_code(run, code)
    t = correctable(reference) or 0
    return _gains.crossing(
        lambda ebn0: theory.more_than(t, reference.n, Gaussian(ebn0).bit_error_rate(reference.rate)),
        block_rate,
    )


def _soft_gain(run: Run, code: str, variant: str, block_rate: float) -> tuple[float, float]:
    ebn0, error = _needed(run, soft(run, code, variant), block_rate, True)
    return _hard_ebn0(run, code, block_rate) - ebn0, error


def _soft_gains_of(code: str, run: Run) -> Measured:
    return listed([_soft_gain(run, code, variant, _BLOCK_RATE) for variant in _VARIANTS], _detail(run))


def _error_curves(run: Run) -> list[Curve]:
    curves = [Curve("uncoded", _EBN0S, [theory.uncoded_ber(ebn0) for ebn0 in _EBN0S], style="dashed")]
    for code, variant in _CURVES:
        decoder = soft(run, code, variant)
        rates, errors = _gains.error_curve(decoder, _EBN0S, _samples(run) // 4, workers=run.workers)
        shown = sum(rate > 1e-7 for rate in rates)
        curves.append(with_bars(f"{title(code)} {variant}", _EBN0S[:shown], rates[:shown], errors[:shown]))
    axis = [ebn0 / 2 for ebn0 in range(4, 14)]
    return [
        *curves,
        Curve(
            "(23,11) union bound",
            axis,
            _gains.union_bounds(reference_code(run, "23-11"), axis),
            style="dashed",
        ),
    ]


def _soft_gain_curves(run: Run) -> list[Curve]:
    block_rates = [1e-1, 1e-2, 1e-3, _BLOCK_RATE, 1e-5]
    curves = []
    for code, variant in _CURVES:
        gains, errors = zip(*(_soft_gain(run, code, variant, rate) for rate in block_rates), strict=True)
        curves.append(with_bars(f"{title(code)} {variant}", block_rates, gains, errors))
    return curves


def _quantiser_loss(levels: int, run: Run) -> float:
    return _gains.quantiser_loss(levels)


def _quantiser(levels: int, printed: str) -> Claim:
    loss = partial(_quantiser_loss, levels)
    what = f"Loss from {levels} levels"
    return computed(
        f"trap.quantiser.{levels}", "Section 1", what, Rounded(printed), loss, unit="dB", approximate=True
    )


QUANTISER_CLAIMS = [
    replace(
        _quantiser(2, "2"),
        note="The paper gives it as the lower bound on what soft decisions gain: that for a weak signal.",
    ),
    replace(
        _quantiser(3, "1"),
        fitted="The paper names no signal level. The limit for a weak one was taken with its figure known.",
    ),
    replace(
        _quantiser(8, "0.1"),
        reason="The paper names no signal level and no spacing. Ours is the limit for a weak signal, with the"
        " best equal spacing. The same authors' later paper has 0.25 dB.",
    ),
]

CLAIMS = [
    Claim(
        "trap.7-3.gain",
        "Section 6, gain at 1e-5",
        "(7,3) gain, one trial",
        1.6,
        lambda run: Measured(*_gain(run, "7-3", "a"), _detail(run)),
        unit="dB",
        reason="The cause is not known. With the printed gap of 0.3 dB it would put maximum likelihood at "
        "1.9 dB, which is too high by about as much: see trap.7-3.ml-gain.",
    ),
    Claim(
        "trap.7-3.ml-gap",
        "Section 6, gain at 1e-5",
        "(7,3): short of maximum likelihood",
        0.3,
        partial(_ml_gap, "7-3", "a"),
        unit="dB",
    ),
    computed(
        "trap.7-3.ml-gain",
        "Section 6, gain at 1e-5",
        "(7,3) gain, maximum likelihood",
        None,
        partial(_ml_gain, "7-3"),
        unit="dB",
        note="By the union bound, which a test holds to the exact integral for this code.",
    ),
    Claim(
        "trap.15-7.ranking",
        "Section 6, gain at 1e-5",
        "(15,7): variants by gain",
        None,
        _ranking,
        wording="a trade of gain for trials",
    ),
    Claim(
        "trap.23-11.ml-gap",
        "Section 6, gain at 1e-5",
        "(23,11) c: short of the bound",
        None,
        partial(_ml_gap, "23-11", "c"),
        unit="dB",
        wording="much is wasted",
        reason="Single inversions get most of the gain that the bound allows. The cause is not known, for "
        "the figure is lost. A bound drawn from the formula as printed would show a wide gap.",
    ),
    computed(
        "trap.union-bound",
        "Section 6, gain at 1e-5",
        "(23,11) gain by the union bound",
        7.14,
        partial(_ml_gain, "23-11"),
        unit="dB",
        wording="Q(√(2i Eb/N0))",
        is_reading=True,
        corrected=3.93,
        evidence="The formula lacks the code's rate R under the root, and gives 7.14 dB. The same section "
        "gives a digit the energy R Eb. test_union_bound computes both gains.",
        note="Our text is a scan, so the R may have been lost there and not in print.",
    ),
    *(
        Claim(
            f"trap.gains.{code}",
            "Figure 4",
            f"{title(code)}: gain at 1e-5",
            None,
            partial(_gains_of, code),
            unit="dB",
            labels=_VARIANTS,
        )
        for code in CODES
    ),
    Claim(
        "trap.gains.altered",
        "Figure 4",
        "c, metric=altered: gain at 1e-5",
        None,
        lambda run: listed([_gain(run, code, "c", metric="altered") for code in CODES], _detail(run)),
        unit="dB",
        labels=CODE_LABELS,
        note="The other reading of algorithm 2, in which an inversion adds nothing to the soft weight.",
    ),
    *(
        Claim(
            f"trap.ber.{code}.{variant}",
            "Figure 4",
            f"{title(code)} {variant}: BER at {ebn0:g} dB",
            None,
            partial(_error_rate, code, variant, ebn0),
        )
        for (code, variant), ebn0 in _POINTS.items()
    ),
    *(
        Claim(
            f"trap.soft-gains.{code}",
            "Figure 5",
            f"{title(code)}: gain over hard at 1e-4",
            None,
            partial(_soft_gains_of, code),
            unit="dB",
            labels=_VARIANTS,
        )
        for code in CODES
    ),
]

FIGURES = [
    Plot(
        "trap.error-rate",
        "Bit error rate of soft error trapping",
        "Eb/N0 (dB)",
        "message bit error rate",
        _error_curves,
        log_y=True,
        caption="The lost Figure 4, from the firmware by importance sampling, with two standard errors. "
        "Variant a runs one trial; b and c run more, with a doubtful digit inverted.",
    ),
    Plot(
        "trap.soft-gain",
        "Gain over hard bounded-distance decoding",
        "block error rate",
        "soft gain (dB)",
        _soft_gain_curves,
        log_x=True,
        caption="The lost Figure 5. The soft decoders are the firmware; the hard decoder's rate is exact.",
    ),
]
