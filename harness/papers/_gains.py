"""Coding gains on the Gaussian channel, measured through the firmware by importance sampling."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from harness.bits import Floats
from harness.channels import theory
from harness.channels.antipodal import Gaussian
from harness.codes import Code
from harness.decoding.decoder import Decoder
from harness.experiments.rare.importance import level_chances, weighed_batches
from harness.experiments.references import soft_bound
from harness.papers.tolerance import Measured

_PILOTS = 5
_NEAR_ENOUGH = 0.3  # dB over which a sample is reweighted rather than drawn again


def gain(
    decoder: Decoder,
    ber: float = 1e-5,
    samples: int = 20_000,
    seed: int = 0,
    words: bool = False,
    near: float | None = None,
    workers: int | None = None,
) -> Measured:
    """The coding gain in dB over uncoded signalling, with its standard error.

    With `words`, `ber` is a block error rate.
    """
    ebn0, error = required_ebn0(decoder, ber, samples, seed, words, near, workers)
    return Measured(theory.uncoded_ebn0(ber) - ebn0, error, f"{samples:,} importance-sampled blocks")


def required_ebn0(
    decoder: Decoder,
    rate: float,
    samples: int = 20_000,
    seed: int = 0,
    words: bool = False,
    near: float | None = None,
    workers: int | None = None,
) -> tuple[float, float]:
    """The Eb/N0 at which the error rate falls to `rate`, and the standard error of that.

    Short runs find the place.
    """
    rng = np.random.default_rng(seed)
    ebn0 = theory.uncoded_ebn0(rate) - 2.5 if near is None else near
    for _ in range(_PILOTS):
        tried = ebn0
        ebn0 = _sample(decoder, tried, max(samples // 16, 500), rng, words, workers).crossing(rate)
        if abs(ebn0 - tried) < _NEAR_ENOUGH:
            break
    sample = _sample(decoder, ebn0, samples, rng, words, workers)
    ebn0 = sample.crossing(rate)
    slope = (sample.at(ebn0 - 0.01)[0] - sample.at(ebn0 + 0.01)[0]) / 0.02
    return ebn0, sample.at(ebn0)[1] / slope if slope > 0 else math.inf


def error_curve(
    decoder: Decoder,
    ebn0s: Sequence[float],
    samples: int = 4000,
    words: bool = False,
    seed: int = 0,
    workers: int | None = None,
) -> tuple[list[float], list[float]]:
    """The bit (or block) error rates, and their standard errors."""
    rng = np.random.default_rng(seed)
    points = [_sample(decoder, ebn0, samples, rng, words, workers).at(ebn0) for ebn0 in ebn0s]
    return [rate for rate, _ in points], [error for _, error in points]


def crossing(rate_at: Callable[[float], float], target: float, low: float = -5, high: float = 20) -> float:
    """The Eb/N0 at which a falling function of it reaches `target`."""
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if rate_at(middle) > target else (low, middle)
    return (low + high) / 2


def union_bounds(code: Code, ebn0s: Sequence[float]) -> list[float]:
    """Those on the bit error rate of unquantised maximum-likelihood decoding."""
    return [soft_bound(code, Gaussian(ebn0))["ber"] for ebn0 in ebn0s]


def ml_gain(code: Code, ber: float = 1e-5) -> float:
    """The gain of unquantised maximum-likelihood decoding, by the union bound."""
    axis = np.linspace(15, 0, 301)
    bounds = union_bounds(code, axis.tolist())
    return theory.uncoded_ebn0(ber) - float(np.interp(math.log(ber), np.log(bounds), axis))


def quantiser_loss(levels: int) -> float:
    """The loss in dB, for a weak signal and the best equal spacing: the Fisher information that is thrown
    away.
    """

    def kept(step: float) -> float:
        edges = [-math.inf, *((edge - levels / 2) * step for edge in range(1, levels)), math.inf]
        density = np.diff([math.exp(-edge * edge / 2) / math.sqrt(2 * math.pi) for edge in edges])
        mass = -np.diff([theory.gaussian_tail(edge) for edge in edges])
        return float((density**2 / np.maximum(mass, 1e-300)).sum())

    return -10 * math.log10(max(kept(span / 20 / levels) for span in range(1, 160)))


@dataclass(frozen=True)
class _Sample:
    """The blocks that were decoded wrongly, out of `size`."""

    decoder: Decoder
    ebn0: float
    size: int
    census: Floats  # for each, how many digits it had at each level
    losses: Floats  # its error rate times its weight

    def at(self, ebn0: float) -> tuple[float, float]:
        """The error rate and its standard error, here or nearby."""
        here, drawn = (level_chances(self.decoder, Gaussian(each)) for each in (ebn0, self.ebn0))
        losses = self.losses * np.exp(self.census @ np.log(here / drawn))
        mean = float(losses.sum()) / self.size
        return mean, math.sqrt(max(float(losses @ losses) / self.size - mean**2, 0) / self.size)

    def crossing(self, rate: float) -> float:
        return crossing(lambda ebn0: self.at(ebn0)[0], rate, self.ebn0 - 1.5, self.ebn0 + 1.5)


def _sample(
    decoder: Decoder, ebn0: float, size: int, rng: np.random.Generator, words: bool, workers: int | None
) -> _Sample:
    channel, censuses, losses = Gaussian(ebn0), [], []
    levels = np.arange(len(level_chances(decoder, channel)))
    for batch in weighed_batches(decoder, channel, size, rng, workers):
        errors = batch.losses["wer" if words else "ber"]
        censuses.append((batch.noise[errors > 0, :, None] == levels).sum(axis=1))
        losses.append((errors * batch.weights)[errors > 0])
    return _Sample(decoder, ebn0, size, np.concatenate(censuses).astype(float), np.concatenate(losses))
