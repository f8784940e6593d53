"""The block-burst model of Mortimer's Telidon report (1982), section 2.4."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emulator import InputError
from emulator.support import check_probability
from harness.bits import Words
from harness.channels.base import BitErrorChannel, independent_events

MAX_BURST = 4096
_ITEM = re.compile(r"(\d{1,9})(?:\.\.(\d{1,9}))?(?::(\d{0,20}\.?\d{1,20}(?:[eE]-?\d{1,2})?))?")


@dataclass(frozen=True)
class BlockBurst(BitErrorChannel):
    """A share `bad` of the words have one burst and no other error; the rest have scattered errors.

    Each bit of a burst is wrong with probability 1/2. `lengths` lists the lengths that bursts have, with
    weights if they are not equally likely: "5..8", or "8:3,16..20:1". p is the overall bit error rate.
    """

    p: float
    bad: float = 0.01
    lengths: str | int = "5..8"

    def __post_init__(self) -> None:
        check_probability("p", self.p)
        check_probability("bad", self.bad, below_one=True)
        _ = self.shares  # refuses a malformed list

    @cached_property
    def shares(self) -> dict[int, float]:
        """The probability of each burst length."""
        weights = np.zeros(MAX_BURST + 1)
        for item in str(self.lengths).replace(",", " ").split():
            match = _ITEM.fullmatch(item)
            if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= MAX_BURST:
                raise InputError(
                    f"lengths must be from 1 to {MAX_BURST}, written like 5..8 or 8:3,16..20:1, not {item!r}"
                )
            weights[int(match[1]) : int(match[2] or match[1]) + 1] += float(match[3] or 1)
        if not weights.any():
            raise InputError("lengths must give some length a weight above 0")
        return {int(burst): float(weights[burst] / weights.sum()) for burst in np.flatnonzero(weights)}

    def scattered_rate(self, length: int) -> float:
        """The error rate in good words of `length` bits that makes up the overall rate."""
        if max(self.shares) > length:
            raise InputError(f"a burst of {max(self.shares)} bits does not fit in a word of {length}")
        in_bursts = self.bad * sum(burst * share for burst, share in self.shares.items()) / (2 * length)
        rate = (self.p - in_bursts) / (1 - self.bad)
        if not 0 <= rate <= 1:
            raise InputError(
                f"with bad={self.bad:g}, words of {length} bits allow p from {in_bursts:.3g} to"
                f" {in_bursts + 1 - self.bad:.3g}, not {self.p:g}"
            )
        return rate

    def errors(self, rng: np.random.Generator, count: int, length: int) -> Words:
        errors = independent_events(rng, count, length, self.scattered_rate(length))
        rows = np.flatnonzero(rng.random(count) < self.bad)
        bursts = rng.choice(list(self.shares), (len(rows), 1), p=list(self.shares.values()))
        into_burst = np.arange(length) - rng.integers(length - bursts + 1)
        errors[rows] = (
            (into_burst >= 0) & (into_burst < bursts) & rng.integers(2, size=into_burst.shape, dtype=bool)
        )
        return errors


CHANNELS = {"block-burst": BlockBurst}
