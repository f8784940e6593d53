"""What the harness needs of a channel."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from emulator.support import checked_methods
from harness import bits
from harness.bits import Words
from harness.codes import Code
from harness.decoding.received import Received


@dataclass(frozen=True)
class Channel(ABC):
    """A channel at one point of a curve.

    A subclass is a frozen dataclass. Its first field is the point, and `axis` says which kind: "p" or
    "ebn0". Its other fields are its parameters. All the randomness must come from `rng`.
    """

    axis: ClassVar[str] = "p"  # "p" or "ebn0"
    axis_label: ClassVar[str] = "channel bit error rate"  # for plots

    @abstractmethod
    def transmit(self, rng: np.random.Generator, codewords: Words, code: Code, soft: bool) -> Received:
        """What arrives: with levels if `soft`, and with the true values still in any erased symbols."""

    @property
    def parameters(self) -> dict[str, Any]:
        """The point and the other fields, by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def point(self) -> float:
        """The value of the first field, which varies along a curve."""
        return float(getattr(self, fields(self)[0].name))

    @property
    def erases(self) -> bool:
        """Whether it may mark symbols as erased."""
        return False


@checked_methods
@dataclass(frozen=True)
class BitErrorChannel(Channel):
    """A channel that only inverts bits, and gives them all the same confidence."""

    @abstractmethod
    def errors(self, rng: np.random.Generator, count: int, length: int) -> Words:
        """Draws uint8[count, length], with 1 where a bit is wrong. Column 0 is sent first."""

    def transmit(self, rng: np.random.Generator, codewords: Words, code: Code, soft: bool) -> Received:
        codewords = bits.checked(codewords, code.n, code.symbol_bits, "codewords")
        errors = self.errors(rng, len(codewords), code.n * code.symbol_bits)
        return Received.hard(codewords ^ bits.from_bits(errors, code.symbol_bits), code.symbol_bits, soft)


Kind = TypeVar("Kind", bound=Channel)


def at_point(channel: Kind, point: float) -> Kind:
    """The same channel at another point of its curve."""
    return replace(channel, **{fields(channel)[0].name: point})


def independent_events(rng: np.random.Generator, count: int, length: int, p: float) -> Words:
    """Draws uint8[count, length] of ones with probability `p`. Only the gaps between the ones are drawn."""
    if p > 0.5:
        return independent_events(rng, count, length, 1 - p) ^ np.uint8(1)
    size = count * length
    events = np.zeros(size, np.uint8)
    last = -1
    while p > 0 and last < size - 1:
        expected = (size - last) * p
        gaps = rng.standard_exponential(int(expected + 4 * math.sqrt(expected)) + 8)
        gaps *= min(-1 / math.log1p(-p), 1e300)
        places = np.minimum(gaps, size, out=gaps).astype(np.int64)
        places += 1
        places[0] += last
        np.cumsum(places, out=places)
        events[places[: places.searchsorted(size)]] = 1
        last = int(places[-1])
    return events.reshape(length, count).T
