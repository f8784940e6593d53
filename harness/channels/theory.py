"""The formulas that measured error rates are held against."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise
from statistics import NormalDist
from typing import Protocol

import numpy as np

from harness.bits import Counts, Floats
from harness.codes import Code
from harness.codes.weights import spectrum

_LARGEST_RADIUS = 100  # for counting miscorrections, whose cost grows as its square


def gaussian_tail(x: float) -> float:
    return math.erfc(x / math.sqrt(2)) / 2


def uncoded_ber(ebn0: float) -> float:
    return gaussian_tail(math.sqrt(2 * 10 ** (ebn0 / 10)))


def uncoded_ebn0(ber: float) -> float:
    """The Eb/N0 in dB at which uncoded signalling has this bit error rate."""
    return 10 * math.log10(NormalDist().inv_cdf(ber) ** 2 / 2)


def log_gaussian_tails(x: Floats) -> Floats:
    """Where a tail is too small for a float, this gives a close upper bound on it."""
    tails = np.array([gaussian_tail(each) for each in x.tolist()])
    return _log_or(tails, -x * x / 2 - np.log(x * math.sqrt(2 * math.pi)))


def log_majority_errors(votes: Counts, p: float) -> Floats:
    """The log of the chance that most of so many bits are wrong. A tie counts half."""
    from scipy.special import bdtrc

    odd = (votes - 1) | 1
    return _log_or(bdtrc(odd // 2, odd, p), odd / 2 * math.log(max(4 * p * (1 - p), 1e-300)))


def _log_or(chances: Floats, bounds: Floats) -> Floats:
    return np.log(chances, out=bounds, where=chances > 1e-300)


@cache
def _log_factorials(n: int) -> Floats:
    return np.array([math.lgamma(each + 1) for each in range(n + 1)])


def log_choose(n: Counts | int, k: Counts | int) -> Floats:
    """It is minus infinity where k is below 0 or above n."""
    table, is_valid = _log_factorials(int(np.max(n))), (k >= 0) & (k <= n)
    return np.where(is_valid, table[n] - table[k * is_valid] - table[(n - k) * is_valid], -np.inf)


def binomial(n: int, p: float) -> Floats:
    """The chance of each number of errors among `n` digits."""
    errors = np.arange(n + 1)
    if p in (0, 1):
        return np.where(errors == n * p, 1.0, 0.0)
    chances: Floats = np.exp(log_choose(n, errors) + errors * math.log(p) + (n - errors) * math.log1p(-p))
    return chances


def more_than(limit: int, count: int, p: float) -> float:
    """The chance of more than `limit` hits in `count` tries."""
    return float(binomial(count, p)[limit + 1 :].sum())


def any_of(count: int, p: float) -> float:
    """The chance of any hit in `count` tries."""
    return -math.expm1(count * math.log1p(-p)) if p < 1 else 1.0


def union_bound(code: Code, log_pair_errors: Callable[[Counts], Floats]) -> dict[str, float]:
    """Upper bounds on the `wer` and `ber` of maximum-likelihood decoding, as far as the weights are known."""
    if (counted := spectrum(code)) is None:
        return {}
    distances = np.flatnonzero(np.isfinite(counted.words))[1:]
    chances = log_pair_errors(distances)

    def total(counts: Floats) -> float:
        return math.exp(min(np.logaddexp.reduce(counts[distances] + chances), 100))

    bounds = {"wer": total(counted.words)}
    if counted.message_bits is not None:
        bounds["ber"] = total(counted.message_bits) / (code.k * code.symbol_bits)
    return bounds


def bounded_distance(code: Code, radius: int) -> dict[str, Floats]:
    """The error rates, for each number of wrong symbols, of a decoder that corrects up to `radius` of them.

    It flags all other words and leaves them as they are. `ber` is the share of the whole word's symbols that
    are wrong. If the weights are not known, it leaves out what miscorrections change, and there is no `uer`.
    """
    n, weights = code.n, np.arange(code.n + 1)
    rates = {"wer": np.where(weights > radius, 1.0, 0.0), "ber": np.where(weights > radius, weights / n, 0.0)}
    if code.symbol_bits > 1 or radius > _LARGEST_RADIUS or (counted := spectrum(code)) is None:
        return rates
    rates["uer"] = np.zeros(n + 1)
    heavy = np.flatnonzero(np.isfinite(counted.words))[1:]
    # A pattern is miscorrected if it is a codeword with a few ones missing, and a few extra.
    for missing in range(radius + 1):
        for extra in range(radius + 1 - missing):
            errors = np.minimum(heavy - missing + extra, n)
            patterns = counted.words[heavy] + log_choose(heavy, missing) + log_choose(n - heavy, extra)
            shares = np.bincount(errors, np.exp(patterns - log_choose(n, errors)), n + 1)
            rates["uer"] += shares
            rates["ber"] += shares * (missing - extra) / n
    return rates


def capacity_ber(rate: float, ebn0: float) -> float:
    """Shannon's limit: the least bit error rate of any code of this rate, at any length."""
    capacity = math.log2(1 + 2 * rate * 10 ** (ebn0 / 10)) / 2
    low, high = 0.0, 0.5
    for _ in range(60):
        p = (low + high) / 2
        entropy = -p * math.log2(p) - (1 - p) * math.log2(1 - p)
        low, high = (p, high) if rate * (1 - entropy) > capacity else (low, p)
    return low


class BitErrorRate(Protocol):
    @property
    def ber(self) -> float: ...

    def ber_interval(self, confidence: float) -> tuple[float, float]: ...


def coding_gain(
    points: Iterable[tuple[float, BitErrorRate]], ber: float, uncoded: Callable[[float], float] = uncoded_ebn0
) -> tuple[float, float] | None:
    """The gain in dB over uncoded signalling at `ber` and its standard error, if two points straddle it.

    Error-rate curves are nearly straight when the rate is read as the Eb/N0 that gives it `uncoded`, so the
    interpolation is made on that scale.
    """

    def error_in_db(measured: BitErrorRate) -> float:
        low, high = measured.ber_interval(0.6827)
        return (uncoded(max(low, 1e-300)) - uncoded(min(high, 0.499))) / 2

    usable = sorted((point for point in points if 0 < point[1].ber < 0.5), key=lambda point: point[0])
    for (left, above), (right, below) in pairwise(usable):
        if above.ber >= ber > below.ber:
            start, end, target = uncoded(above.ber), uncoded(below.ber), uncoded(ber)
            part = (target - start) / (end - start)
            error = math.hypot((1 - part) * error_in_db(above), part * error_in_db(below))
            return target - (left + part * (right - left)), error * (right - left) / (end - start)
    return None
