"""What reaches a decoder, and the trials that it belongs to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator import InputError
from emulator.support import NoSuchIndex, checked
from harness import bits
from harness.bits import Flags, Words

LEVEL_BITS = 4
TOP_LEVEL = 15

Rows = int | slice | NDArray[Any] | list[int]


def sure_levels(words: Words, symbol_bits: int) -> Words:
    """Each bit at level 0 or 15."""
    return bits.to_bits(words, symbol_bits) * np.uint8(TOP_LEVEL)


def _check_rows(array: Words, symbol_bits: int, group: int = 1) -> None:
    if not 1 <= symbol_bits <= 8:
        raise InputError(f"symbol_bits must be from 1 to 8, not {symbol_bits}")
    if array.ndim != 2 or array.shape[1] % group:
        raise InputError(f"an array of shape {array.shape} is not a row of whole symbols for each word")


@checked
@dataclass(frozen=True)
class Received:
    """Some words as they reach a decoder."""

    words: Words  # the hard decisions: a row of symbols for each word
    erasures: Flags | None = None  # True for each erased symbol
    levels: Words | None = None  # for each bit, from 0 for a sure zero to 15 for a sure one

    @classmethod
    def from_levels(cls, levels: Words, symbol_bits: int = 1, erasures: Flags | None = None) -> "Received":
        """Soft words, with the hard decisions that their levels give."""
        _check_rows(levels, symbol_bits, symbol_bits)
        return cls(bits.from_bits(levels >> np.uint8(LEVEL_BITS - 1), symbol_bits), erasures, levels)

    @classmethod
    def hard(cls, words: Words, symbol_bits: int, soft: bool, erasures: Flags | None = None) -> "Received":
        """Words of which nothing more is known. A soft decoder gets every bit at level 0 or 15."""
        _check_rows(words, symbol_bits)
        return cls(words, erasures, sure_levels(words, symbol_bits) if soft else None)

    @classmethod
    def damaged(
        cls, codewords: Words, errors: Words, symbol_bits: int, soft: bool, erasures: Flags | None = None
    ) -> "Received":
        """Codewords plus errors. A soft decoder gets wrong bits at confidence 0 and all others at 7.

        That tells it where the errors are. It suits a test of patterns; a channel must use `hard`.
        """
        _check_rows(codewords, symbol_bits)
        if errors.shape not in (codewords.shape, (1, codewords.shape[1]), codewords.shape[1:]):
            raise InputError(
                f"errors of shape {errors.shape} do not fit codewords of shape {codewords.shape}"
            )
        if not soft:
            return cls(codewords ^ errors, erasures)
        levels = sure_levels(codewords, symbol_bits)
        levels ^= bits.to_bits(errors, symbol_bits) * np.uint8(8)  # 0 becomes 8, and 15 becomes 7
        return cls.from_levels(levels, symbol_bits, erasures)

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, rows: Rows) -> "Received":
        try:
            words = self.words[rows]
        except (IndexError, TypeError, ValueError) as error:
            raise NoSuchIndex(f"cannot take those rows of {len(self):,} words: {error}") from None
        return Received(
            words,
            None if self.erasures is None else self.erasures[rows],
            None if self.levels is None else self.levels[rows],
        )

    def with_erased(
        self, rule: str, rng: np.random.Generator, symbol_bits: int, marked: bool = True
    ) -> "Received":
        """Fills the erased symbols, which so far hold their true values, as a decoder's `erased` key asks.

        The bits that this makes wrong get confidence 0 if `marked`, and otherwise keep their confidence.
        """
        if self.erasures is None or rule == "kept":
            return self
        change = self.words
        if rule != "zero":
            change = rng.integers(rule == "wrong", 1 << symbol_bits, self.words.shape[::-1], np.uint8).T
        change = change * self.erasures
        if self.levels is None:
            return Received(self.words ^ change, self.erasures)
        inverted = bits.to_bits(change, symbol_bits) * np.uint8(8 if marked else TOP_LEVEL)
        return Received(self.words ^ change, self.erasures, self.levels ^ inverted)


@checked
@dataclass(frozen=True)
class Trials:
    """Messages, their codewords, and what became of those on the way."""

    messages: Words  # a row for each trial
    codewords: Words  # as they were sent
    received: Received  # as they arrived

    def __len__(self) -> int:
        return len(self.messages)

    def __getitem__(self, rows: Rows) -> "Trials":
        received = self.received[rows]
        return Trials(self.messages[rows], self.codewords[rows], received)

    @classmethod
    def join(cls, parts: "list[Trials]") -> "Trials":
        """The trials of all the parts, in order."""

        if not parts:
            raise InputError("there are no trials to join")

        def joined(arrays: list[Any]) -> Any:
            return None if arrays[0] is None else np.concatenate(arrays)

        return cls(
            joined([part.messages for part in parts]),
            joined([part.codewords for part in parts]),
            Received(
                joined([part.received.words for part in parts]),
                joined([part.received.erasures for part in parts]),
                joined([part.received.levels for part in parts]),
            ),
        )
