"""Words and messages as people write them."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from emulator import InputError
from emulator.support import counted, quoted
from harness import bits
from harness.bits import Flags, Words
from harness.codes import Code
from harness.decoding.received import LEVEL_BITS, Received, sure_levels


class _Base(NamedTuple):
    name: str
    digit_bits: int
    decoration: re.Pattern[str]


BASES = {
    "hex": _Base("hex", 4, re.compile(r"(?<!\S)(0x|\$|&h)(?=\S)|(?<=\S)h(?!\S)", re.I)),
    "octal": _Base("octal", 3, re.compile(r"(?<!\S)(0o|@)(?=\S)|(?<=\S)q(?!\S)", re.I)),
    "binary": _Base("binary", 1, re.compile(r"(?<!\S)(0b|%)(?=\S)|(?<=\S)b(?!\S)", re.I)),
}
_DIGITS = b"0123456789ABCDEF"
_ERASED, _INVALID = 0x40, 0x80
_VALUES = np.full(256, _INVALID, np.uint8)
_VALUES[list(_DIGITS)] = _VALUES[list(_DIGITS.lower())] = range(16)
_VALUES[ord("?")] = _ERASED
_LONGEST_MESSAGE = 16  # digits that are shown in passing


class BadWord(InputError):
    """The text at `index`, among those given, is not a word."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


class _Form:
    """The form of `length` symbols, written as one number with a fixed count of digits."""

    def __init__(self, noun: str, base: _Base, length: int, symbol_bits: int) -> None:
        self.noun, self.base, self.length, self.symbol_bits = noun, base, length, symbol_bits
        self.bits = length * symbol_bits
        self.digits = -(-self.bits // base.digit_bits)
        self.marks_erasures = symbol_bits % base.digit_bits == 0
        # A short binary word is a number, whose leading zeros may go. In any other a lost digit is a slip.
        self._is_number = symbol_bits == 1 and length <= 64

    def __str__(self) -> str:
        spare = f" ({self.bits} bits)" if self.bits % self.base.digit_bits else ""
        return counted(self.digits, f"{self.base.name} digit") + spare

    def write(self, words: Words) -> list[str]:
        digits = bits.regroup(words, self.symbol_bits, self.base.digit_bits, self.digits)
        lines = np.full((len(words), self.digits + 1), ord("\n"), np.uint8)
        lines[:, :-1] = np.frombuffer(_DIGITS, np.uint8).take(digits)
        return lines.tobytes().decode().split()

    def bare(self, text: str) -> str:
        return "".join(self.base.decoration.sub("", text).split()).replace("_", "")

    def read(self, texts: Sequence[str], erasable: bool = False) -> tuple[Words, Flags | None]:
        fitted = texts
        digits = self._digits(texts) if set(map(len, texts)) <= {self.digits} else None
        if digits is None or (digits == _INVALID).any():
            fitted = [self._fit(text, index) for index, text in enumerate(texts)]
            digits = self._digits(fitted)
        erased = digits == _ERASED
        if erasable and self.marks_erasures:
            digits[erased] = 0
        for index, column in np.argwhere(digits >> self.base.digit_bits)[:1]:
            raise self._refusal(texts, index, self._bad_digit(fitted[index][column], erasable))
        for index in np.flatnonzero(digits[:, 0] >> (self.bits - 1) % self.base.digit_bits + 1)[:1]:
            raise self._refusal(texts, index, f"has more than {self.bits} bits")
        words = bits.regroup(digits, self.base.digit_bits, self.symbol_bits, self.length)
        return words, erased.reshape(len(texts), self.length, -1).any(axis=2) if erased.any() else None

    def _digits(self, texts: Sequence[str]) -> Words:
        text = "".join(texts)
        data = text.encode() if text.isascii() else re.sub(r"[^ -~]", "!", text).encode()
        return _VALUES.take(np.frombuffer(data, np.uint8)).reshape(len(texts), self.digits)

    def _fit(self, text: str, index: int) -> str:
        bare = self.bare(text)
        # Digits in groups must be all there, perhaps as whole bytes, or two words would pass for one.
        is_whole = len(text.split()) == 1 or len(bare) == self.digits + self.digits % 2
        if self._is_number and is_whole and bare and "?" not in bare:
            bare = bare.lstrip("0").zfill(self.digits)
        if len(bare) != self.digits:
            strange = re.search(r"[^0-9a-fA-F?]", bare)
            cause = self._bad_digit(strange[0], False) if strange else f"has {counted(len(bare), 'digit')}"
            raise BadWord(self._complaint(text, cause), index)
        return bare

    def _bad_digit(self, character: str, erasable: bool) -> str:
        if character == "?" and erasable:
            return "cannot mark a single bit with ? (give the erased positions apart)"
        if character == "?":
            return "marks an erasure, which is not taken here"
        return f"has {character!r}, which is no {self.base.name} digit"

    def _complaint(self, text: str, cause: str) -> str:
        return f"{quoted(text)} {cause}; a {self.noun} is {self}"

    def _refusal(self, texts: Sequence[str], index: np.intp, cause: str) -> BadWord:
        return BadWord(self._complaint(texts[int(index)], cause), int(index))


class Notation:
    """Reads and writes the words of one decoder."""

    def __init__(self, code: Code, base: str = "hex", soft: bool = False, erasable: bool = False) -> None:
        self._code, self._erasable = code, erasable
        self._message = _Form("message", BASES[base], code.k, code.symbol_bits)
        self._word = _Form("word", BASES[base], code.n, code.symbol_bits)
        self._soft = _Form("soft word", BASES["hex"], code.n * code.symbol_bits, LEVEL_BITS) if soft else None
        self.digit_bits, self.symbol_bits = BASES[base].digit_bits, code.symbol_bits

    @property
    def word_form(self) -> str:
        return f"{self._soft.digits} hex levels" if self._soft else str(self._word)

    @property
    def message_form(self) -> str:
        return str(self._message)

    def words(self, words: Words) -> list[str]:
        return self._word.write(words)

    def messages(self, messages: Words) -> list[str]:
        return self._message.write(messages)

    def received(self, received: Received) -> list[str]:
        """Writes words as `parse_words` takes them, but for the erasures: levels for a soft decoder, else
        hard words.
        """
        if self._soft and received.levels is not None:
            return self._soft.write(received.levels)
        return self.words(received.words)

    def parse_messages(self, texts: Iterable[str]) -> Words:
        messages, _ = self._message.read(list(texts))
        try:
            self._code.check_messages(messages)
        except InputError:
            for index in range(len(messages)):
                try:
                    self._code.check_messages(messages[index : index + 1])
                except InputError as error:
                    raise BadWord(str(error), index) from None
            raise
        return messages

    def parse_words(self, texts: Iterable[str]) -> Received:
        """A soft decoder also takes a hard word, written in full, as levels 0 and F."""
        texts = list(texts)
        if self._soft is None:
            return Received(*self._word.read(texts, self._erasable))
        for index, text in enumerate(texts):
            is_levels = len(text) == self._soft.digits and text.isalnum() and "x" not in text.lower()
            if not is_levels and len(self._word.bare(text)) == self._word.digits != self._soft.digits:
                texts[index] = self._as_levels(text, index, self._soft)
        return Received.from_levels(self._soft.read(texts)[0], self._code.symbol_bits)

    def _as_levels(self, text: str, index: int, soft: _Form) -> str:
        try:
            word, _ = self._word.read([text])
        except BadWord as error:
            raise BadWord(f"{error}, or {self.word_form}", index) from None
        return soft.write(sure_levels(word, self._code.symbol_bits))[0]


def abridged(message: str) -> str:
    """A long message by its first digits."""
    return message if len(message) <= _LONGEST_MESSAGE else f"{message[: _LONGEST_MESSAGE // 2]}..."
