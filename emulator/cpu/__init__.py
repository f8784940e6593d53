"""The CPUs, each described once, and the one table of their names."""

import importlib
import re
from typing import TYPE_CHECKING

from emulator.support.errors import unknown
from emulator.support.exports import lazy_exports

_CLASSES = {"6800": "MC6800", "6809": "MC6809", "8080": "I8080", "6502": "MOS6502", "65c02": "W65C02"}
_PART_NUMBER = re.compile(r"(?:mc|m|i|mos|nmos|w|wdc)?([0-9]\w*?)[aes]?")
NAMES = tuple(_CLASSES)


def describe(name: str) -> "type[Cpu]":
    """The class that describes a CPU. A maker's prefix and a suffix may be given: MC6809E, W65C02S."""
    found = _PART_NUMBER.fullmatch(str(name).strip().lower())
    if not found or found[1] not in _CLASSES:
        raise unknown("CPU", name, NAMES)
    title = _CLASSES[found[1]]
    description: type[Cpu] = getattr(importlib.import_module(f"{__name__}.{title.lower()}"), title)
    return description


if TYPE_CHECKING:
    from emulator.cpu.core import Cpu, flag_masks, stack_reach
    from emulator.cpu.opcodes import MAX_LENGTH, Mode, Opcode
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["MAX_LENGTH", "NAMES", "Cpu", "Mode", "Opcode", "describe", "flag_masks", "stack_reach"]
