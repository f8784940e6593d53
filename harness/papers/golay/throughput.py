"""Sections 6 and 7: the real-time programs on a live line."""

from collections.abc import Sequence
from functools import partial

from harness.channels.antipodal import Gaussian
from harness.decoding.decoder import Decoder
from harness.experiments.streams import StreamResult, in_parallel, stream
from harness.papers._common import highest_rates, kilobits
from harness.papers.claims import Claim, Run
from harness.papers.golay.decoders import BUILDS, built, soft
from harness.papers.tolerance import Measured, Rounded

POOR_EBN0 = 2.0  # the paper names no figure for "poor signal-to-noise ratios"
_OTHER_EBN0S = (0.0, 4.0)
_LOSS_EBN0S = (0.0, 2.0, 4.0, 6.0)
_RATES = "Sections 6 and 7: the highest line rate without loss"
_OVERLOAD = "Section 6: blocks left undecoded on a faster line"
_PROPOSALS = "Section 7: proposals that the paper did not build"
_FASTER = (
    "Faster than printed, and we cannot say why: the program is lost, and the paper does not say down to"
    " what Eb/N0 its rate holds. In more noise ours is slower."
)


def _blocks(run: Run, decoder: Decoder) -> int:
    return (4_000 if decoder.soft else 20_000) * (10 if run.full else 1)


def streams(run: Run, decoder: Decoder, rate: int, ebn0s: Sequence[float]) -> list[StreamResult]:
    count = _blocks(run, decoder)
    return list(
        in_parallel(
            lambda ebn0, report: stream(decoder, Gaussian(ebn0), rate, count, progress=report),
            ebn0s,
            run.workers,
            lambda label, done, total: run.report(done, count),
        )
    )


def lossless_rates(run: Run, decoder: Decoder, ebn0s: Sequence[float]) -> list[int]:
    return highest_rates(run, tuple((decoder, ebn0) for ebn0 in ebn0s), _blocks(run, decoder))


def _lossless_rate(run: Run, build: str, style: str = "paper", **options: object) -> Measured:
    decoder = built(run, build, style=style, **options)
    (rate,) = lossless_rates(run, decoder, [POOR_EBN0])
    detail = f"{_blocks(run, decoder):,} blocks at {POOR_EBN0:g} dB, to 1%"
    return Measured(kilobits(rate), detail=detail)


def _rates_in_other_noise(run: Run, build: str) -> list[float]:
    return [kilobits(rate) for rate in lossless_rates(run, built(run, build, style="paper"), _OTHER_EBN0S)]


def _speed_up(run: Run, style: str = "paper") -> float:
    (software,), (mixed,) = (lossless_rates(run, built(run, b, style=style), [POOR_EBN0]) for b in BUILDS)
    return round(mixed / software, 2)


def _not_decoded(run: Run, build: str, rate: int) -> Measured:
    """The percentage of the blocks that are not decoded."""
    results = streams(run, built(run, build, style="paper"), rate, _LOSS_EBN0S)
    shares = [round(100 * (each.bypassed + each.lost) / each.trials, 1) for each in results]
    error_rates = ", ".join(f"{each.ber:.1e}" for each in results)
    return Measured(shares, detail=f"{results[0].trials:,} blocks; bit error rates {error_rates}")


def _overload_error_rates(run: Run, rate: int, ebn0: float) -> Measured:
    """The error rates with the excess bypassed, and with it decoded by hard decision."""
    decoders = soft(run), soft(run, overload="hard")
    results = [streams(run, decoder, rate, [ebn0])[0] for decoder in decoders]
    return Measured([each.ber for each in results], detail=f"{results[0].trials:,} blocks")


def _decibels(ebn0s: Sequence[float]) -> list[str]:
    return [f"{ebn0:g} dB" for ebn0 in ebn0s]


def _highest_rate(
    id: str, build: str, printed: float, reason: str, note: str = "", approximate: bool = False
) -> Claim:
    return Claim(
        id,
        _RATES,
        f"{build.capitalize()}: highest rate",
        printed,
        partial(_lossless_rate, build=build),
        unit="kbit/s",
        approximate=approximate,
        rewritten=True,
        tuned=partial(_lossless_rate, build=build, style="tuned"),
        reason=reason,
        note=note,
        headline=True,
    )


def _overloaded(build: str, degree: str, rate: int) -> Claim:
    return Claim(
        f"golay.rate.{build}.{degree}",
        _OVERLOAD,
        f"{build.capitalize()} at {rate / 1000:g} kbit/s",
        None,
        partial(_not_decoded, build=build, rate=rate),
        unit="%",
        labels=_decibels(_LOSS_EBN0S),
        wording="loss not significant" if degree == "mild" else "loss quite severe",
    )


def _proposed_rate(id: str, what: str, build: str, note: str = "", **options: object) -> Claim:
    return Claim(
        f"golay.proposal.{id}",
        _PROPOSALS,
        what,
        None,
        lambda run: _lossless_rate(run, build, "paper", **options),
        unit="kbit/s",
        rewritten=True,
        tuned=lambda run: _lossless_rate(run, build, "tuned", **options),
        note=note,
    )


CLAIMS = [
    _highest_rate(
        "golay.rate.software.lossless",
        "software",
        6.5,
        _FASTER,
        'Our copy has "6.5 bits/sec". A K is missing: the same paragraph finds little loss at 9.5K.',
    ),
    _highest_rate("golay.rate.mixed.lossless", "mixed", Rounded("18"), _FASTER),
    Claim(
        "golay.rate.ratio",
        _RATES,
        "Mixed rate / software rate",
        2.8,
        _speed_up,
        unit="times",
        rewritten=True,
        tuned=partial(_speed_up, style="tuned"),
        note="What the two modules gain: the paper's 18 over its 6.5. Ours depends on the noise, for which"
        " the paper has no figure: see the rows below.",
        headline=True,
    ),
    _highest_rate(
        "golay.rate.soft",
        "soft",
        Rounded("1"),
        "Slower than printed. The paper says that needless soft weights can be left out, but not which, so"
        " the paper style sums them all. The tuned style leaves most out.",
        'Its words are "of the order of", and it names no Eb/N0.',
        approximate=True,
    ),
    *(
        Claim(
            f"golay.rate.{build}.other-noise",
            _RATES,
            f"{build.capitalize()}: in more and in less noise",
            None,
            partial(_rates_in_other_noise, build=build),
            unit="kbit/s",
            labels=_decibels(_OTHER_EBN0S),
            rewritten=True,
        )
        for build in BUILDS
    ),
    _overloaded("software", "mild", 9_500),
    _overloaded("software", "severe", 18_000),
    _overloaded("mixed", "mild", 23_000),
    _overloaded("mixed", "severe", 32_000),
    _proposed_rate(
        "dma.soft",
        "DMA, soft: highest rate",
        "soft",
        "The paper proposes DMA for this decoder, whose time goes on the search and not on input.",
        input="dma",
    ),
    *(_proposed_rate(f"dma.{build}", f"DMA, {build}: highest rate", build, input="dma") for build in BUILDS),
    _proposed_rate(
        "8-levels.rate",
        "8 levels: highest rate",
        "soft",
        "Three input bytes for eight digits, in place of five.",
        levels=8,
    ),
    Claim(
        "golay.proposal.fallback",
        _PROPOSALS,
        "Bit error rate under overload",
        None,
        lambda run: _overload_error_rates(run, 4000, 3),
        labels=["bypass", "fall back"],
        note="The tuned soft decoder at 4 kbit/s and 3 dB, passing its backlog undecoded or decoding it by"
        " hard decision, as section 6 suggests.",
    ),
]
