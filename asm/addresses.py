"""Addresses that are written with a program's symbols."""

from collections.abc import Mapping

from asm.assembler.expressions import evaluate
from emulator.support import ADDRESSES, BareDigits, parse_address, parse_span


def address_of(
    place: object, symbols: Mapping[str, int] | None, bare: BareDigits = "decimal", size: int = ADDRESSES
) -> int:
    """A number, a symbol, or an expression as in source: 256, "$100", "100H" or "buffer+5"."""

    def value(text: str) -> int:
        # A symbol's name may hold characters, such as the $ of "loop.10$", that no expression could.
        return symbols[text] if symbols and text in symbols else evaluate(text, symbols)

    return parse_address(place, bare, value, size)


def span_of(text: str, symbols: Mapping[str, int], length: int = 1) -> range:
    """FIRST..LAST or FIRST:LENGTH, as a flag takes them. FIRST alone has `length` addresses."""
    return parse_span(text, lambda part: address_of(part, symbols, "unpadded", ADDRESSES + 1), length)
