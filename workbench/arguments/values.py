"""The values of `run`'s flags. Numbers are expressions, as in source, and may use the program's symbols."""

import re
from collections.abc import Mapping, Sequence

from asm import span_of
from emulator import MAX_CLOCK_HZ, InputError
from emulator.support import error_context
from workbench.arguments.options import parse_settings
from workbench.arguments.sources import parse_operand

DUMP_BYTES = 16
_UNITS = {"": 1, "k": 10**3, "m": 10**6}


def parse_registers(settings: Sequence[str] | None, symbols: Mapping[str, int]) -> dict[str, int]:
    pairs = parse_settings([pair for setting in settings or () for pair in setting.split(",")], "--reg")
    return {name: parse_operand(value, f"--reg {name}", symbols) for name, value in pairs.items()}


def parse_poke(text: str, symbols: Mapping[str, int]) -> tuple[int, bytes]:
    place, _, values = text.partition("=")
    if not (place.strip() and values.strip()):
        raise InputError(f"--poke takes ADDRESS=BYTE,BYTE..., not {text!r}")
    data = bytes(parse_operand(value, "--poke", symbols, 0x100) for value in values.split(","))
    return parse_operand(place, "--poke", symbols), data


def parse_dump(text: str, symbols: Mapping[str, int]) -> range:
    """FIRST..LAST, FIRST:LENGTH, or FIRST alone."""
    with error_context(f"--dump {text}"):
        if re.fullmatch(r"\s*(\$|0x)?[0-9a-f]+h?\s*-\s*(\$|0x)?[0-9a-f]+h?\s*", text, re.IGNORECASE):
            raise InputError("write a range as FIRST..LAST or FIRST:LENGTH, as in 0x100..0x1FF")
        return span_of(text, symbols, DUMP_BYTES)


def parse_clock(text: str) -> int:
    if found := re.fullmatch(
        r"\s*(\d{1,13}(?:\.\d+)?(?:e\d)?)\s*([km]?)(hz)?\s*", text.lower().replace("_", "")
    ):
        hertz = round(float(found[1]) * _UNITS[found[2]])
        if 1000 <= hertz <= MAX_CLOCK_HZ:
            return hertz
    raise InputError(f"--clock takes a frequency from 1 kHz up, such as 2MHz or 894886, not {text!r}")
