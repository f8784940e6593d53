"""A reference code that a decoder's folder supplies in Python."""

from collections.abc import Mapping
from pathlib import Path

from emulator import InputError
from emulator.support import load_reference, prints_to_stderr, user_errors
from harness import bits, plugins
from harness.bits import Words
from harness.codes import Code


class UserCode(Code):
    """Checks what the user's class returns, and reports what it raises by its own file and line."""

    def __init__(self, inner: Code, path: Path) -> None:
        self._inner, self._path = inner, path
        self.n, self.k, self.symbol_bits = inner.n, inner.k, inner.symbol_bits
        sizes = (self.n, self.k, self.symbol_bits)
        if any(type(size) is not int for size in sizes) or not (0 < self.k <= self.n and 0 < sizes[2] <= 8):
            raise InputError(f"{path}: a code needs integers 0 < k <= n, and symbol_bits from 1 to 8")

    def _ask(self, method: str, words: Words, length: int) -> Words:
        with user_errors(self._path):
            answer = getattr(self._inner, method)(words.copy(order="K"))
        checked = bits.checked(answer, length, self.symbol_bits, f"{self._path}: what {method} returns")
        if len(checked) != len(words):
            raise InputError(f"{self._path}: {method} returned {len(checked)} rows for {len(words)}")
        return checked

    def encode(self, messages: Words) -> Words:
        return self._ask("encode", messages, self.n)

    def message_of(self, words: Words) -> Words:
        return self._ask("message_of", words, self.k)

    def messages_from_bits(self, information: Words) -> Words:
        return self._ask("messages_from_bits", information, self.k)

    def check_messages(self, messages: Words) -> None:
        with user_errors(self._path):
            self._inner.check_messages(messages)

    @property
    def information_bits(self) -> int:
        return self._inner.information_bits


def load_code(reference: str, folder: Path, parameters: Mapping[str, object]) -> Code:
    maker, path = load_reference(reference, folder)
    with user_errors(path), prints_to_stderr():
        code = plugins.construct(maker, reference, **parameters)
        if not isinstance(code, Code):
            raise InputError(f"{reference} must be a subclass of microcycle.Code")
        return UserCode(code, path)
