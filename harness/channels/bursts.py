"""Burst channels 1 to 5 of Mortimer's Telidon report (1982), at any bit error rate p."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emulator import InputError
from emulator.support import check_probability
from harness.bits import Floats
from harness.channels.chain import Chain, ChainChannel

MAX_RUN_STATES = 256
_LEAST_RATE = 1e-15


@dataclass(frozen=True)
class Gilbert(ChainChannel):
    """A good state with scattered errors, and a bad one with every bit wrong (Telidon channel 1).

    At each bit the channel turns bad with probability `enter` and good with probability `leave`. Unless
    given, `enter` is the report's: p/4 from p = 0.001 up, and 0.3 p below.
    """

    enter: float | None = None
    leave: float = 0.5

    def make_chain(self) -> Chain:
        usual = self.p * (0.25 if self.p >= 1e-3 else 0.3)
        enter = usual if self.enter is None else self.enter
        check_probability("enter", enter, below_one=True)
        if not 0 < self.leave <= 1:
            raise InputError(f"leave must be above 0 and at most 1, not {self.leave:g}")
        bad = enter / (enter + self.leave)
        if bad > self.p * (1 + 1e-9):
            raise InputError(
                f"enter={enter:g} and leave={self.leave:g} alone make {bad:.3g} of the bits wrong,"
                f" more than p={self.p:g}"
            )
        wrong = np.array([[max(self.p - bad, 0) / (1 - bad)], [1]])
        moves = np.array([[1 - enter, enter], [self.leave, 1 - self.leave]])
        return Chain(np.array([1 - bad, bad]), (1 - wrong) * moves, wrong * moves)


@dataclass(frozen=True)
class Markov(ChainChannel):
    """An error follows an error with probability `repeat` (Telidon channel 2).

    Unless `repeat` is given, an error is 100 times as likely after an error as after a right bit.
    """

    repeat: float | None = None

    def make_chain(self) -> Chain:
        repeat = 100 * self.p / (1 + 99 * self.p) if self.repeat is None else self.repeat
        check_probability("repeat", repeat, below_one=True)
        return Chain.of_runs(np.array([self.p * (1 - repeat) / (1 - self.p), repeat]))


@dataclass(frozen=True)
class Pareto(ChainChannel):
    """Right bits lie m places apart with a probability that falls as a power of m (Telidon channel 3)."""

    @property
    def exponent(self) -> float:
        from scipy.special import zeta

        # The 1 that begins each series is left out of the difference, which would otherwise drown in it.
        return _solve(lambda a: (zeta(a - 1, 2) - zeta(a, 2)) / zeta(a - 1), self.p, 2.001, 60)

    def make_chain(self) -> Chain:
        from scipy.special import zeta

        a, runs = self.exponent, np.arange(1, MAX_RUN_STATES + 1)
        at_least = zeta(a, runs)
        return _renewal(self.p, at_least, zeta(a - 1, runs) - (runs - 1) * at_least)


@dataclass(frozen=True)
class Doubled(ChainChannel):
    """Scattered errors, which spread to the next bit with probability `double` (Telidon channel 4)."""

    double: float = 0.5

    def make_chain(self) -> Chain:
        check_probability("double", self.double)

        def chain(background: float) -> Chain:
            return Chain.of_runs(
                np.array([background, background + (1 - background) * self.double, background])
            )

        return chain(self.p and _solve(lambda background: chain(background).error_rate, self.p, 0, 0.75))


@dataclass(frozen=True)
class Poisson(ChainChannel):
    """Right bits lie m places apart, where m is a Poisson variable other than 0 (Telidon channel 5)."""

    @property
    def mean(self) -> float:
        from scipy.special import gammainc

        return _solve(lambda mean: gammainc(1, mean) - gammainc(2, mean) / mean, self.p, _LEAST_RATE, 4)

    def make_chain(self) -> Chain:
        from scipy.special import gammainc

        at_least = gammainc(np.arange(1, MAX_RUN_STATES + 1), self.mean)
        return _renewal(self.p, at_least, at_least[::-1].cumsum()[::-1])


def _solve(error_rate: Callable[[float], float], p: float, low: float, high: float) -> float:
    from scipy.optimize import brentq

    if 0 < p < _LEAST_RATE:
        raise InputError(f"p must be 0 or at least {_LEAST_RATE:g} for this channel, not {p:g}")
    return float(brentq(lambda x: error_rate(x) - max(p, _LEAST_RATE), low, high, xtol=1e-30))


def _renewal(p: float, at_least: Floats, beyond: Floats) -> Chain:
    """`at_least[i]` is in proportion to the runs of i or more errors, and `beyond[i]` sums it from i on.

    Runs too long to matter beside three scattered errors share the last state, which keeps their mean length.
    """
    if not p:
        return Chain.of_runs(np.zeros(1))
    last = max(1, int(np.count_nonzero(beyond[1:] > 1e-3 * p**3 * beyond[0])))
    return Chain.of_runs(
        np.append(at_least[1 : last + 1] / at_least[:last], 1 - at_least[last] / beyond[last])
    )


CHANNELS = {"gilbert": Gilbert, "markov": Markov, "pareto": Pareto, "doubled": Doubled, "poisson": Poisson}
