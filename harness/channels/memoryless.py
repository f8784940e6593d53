"""Channels that treat each bit or symbol alone, and give hard decisions."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from emulator.support import check_probability, checked_methods
from harness import bits
from harness.bits import Words
from harness.channels.base import BitErrorChannel, Channel, independent_events
from harness.codes import Code
from harness.decoding.received import Received


@dataclass(frozen=True)
class BinarySymmetric(BitErrorChannel):
    """Each bit is wrong with probability p."""

    p: float

    def __post_init__(self) -> None:
        check_probability("p", self.p)

    def errors(self, rng: np.random.Generator, count: int, length: int) -> Words:
        return independent_events(rng, count, length, self.p)


@checked_methods
@dataclass(frozen=True)
class SymbolErrors(Channel):
    """Each symbol is erased with probability `erasure`, and otherwise wrong with probability p."""

    axis_label: ClassVar[str] = "channel symbol error rate"

    p: float
    erasure: float = 0.0

    def __post_init__(self) -> None:
        check_probability("p", self.p)
        check_probability("erasure", self.erasure)

    @property
    def erases(self) -> bool:
        return self.erasure > 0

    def transmit(self, rng: np.random.Generator, codewords: Words, code: Code, soft: bool) -> Received:
        codewords = bits.checked(codewords, code.n, code.symbol_bits, "codewords")
        count = len(codewords)
        errors = independent_events(rng, count, code.n, self.p)
        flat = errors.T.reshape(-1)
        places = np.flatnonzero(flat.view(np.bool_))
        flat[places] = rng.integers(1, 1 << code.symbol_bits, len(places), np.uint8)
        erasures = None
        if self.erases:
            erasures = independent_events(rng, count, code.n, self.erasure).view(np.bool_)
            errors *= ~erasures
        return Received.hard(codewords ^ errors, code.symbol_bits, soft, erasures)


CHANNELS = {"bsc": BinarySymmetric, "symbol": SymbolErrors}
