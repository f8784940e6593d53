"""The opcode table's vocabulary: one table per CPU serves execution, assembly and disassembly."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

MAX_LENGTH = 5  # bytes: a 6809 prefix, opcode, post-byte and 16-bit offset


class Mode(Enum):
    """How an operand is encoded after the opcode. Each CPU uses some of these."""

    INHERENT = "inherent"
    ACCUMULATOR = "accumulator"  # 6502: ASL A
    IMMEDIATE = "immediate"  # on the 8080 also the port of IN and OUT
    IMMEDIATE16 = "immediate16"
    DIRECT = "direct"  # one address byte: the 6502's zero page
    EXTENDED = "extended"  # two address bytes: the 6502's absolute, the 8080's direct
    RELATIVE = "relative"
    RELATIVE16 = "relative16"
    DIRECT_X = "direct,x"  # one unsigned byte plus X: the 6800's indexed, the 6502's zp,X
    DIRECT_Y = "direct,y"
    EXTENDED_X = "extended,x"
    EXTENDED_Y = "extended,y"
    INDIRECT = "(extended)"
    INDIRECT_X = "(direct,x)"
    INDIRECT_Y = "(direct),y"
    INDIRECT_DIRECT = "(direct)"  # 65C02, as are the next two
    INDIRECT_EXTENDED_X = "(extended,x)"
    DIRECT_RELATIVE = "direct,relative"
    INDEXED = "indexed"  # 6809: a post-byte, then up to two bytes of offset
    REGISTER_PAIR = "register pair"  # 6809: TFR, EXG
    REGISTER_LIST = "register list"  # 6809: PSHS, PULS, PSHU, PULU

    @property
    def length(self) -> int:
        """Operand bytes, not counting the offset that a 6809 post-byte may call for."""
        if self in (Mode.INHERENT, Mode.ACCUMULATOR):
            return 0
        return 2 if self in _WORD_MODES else 1

    @property
    def has_post_byte(self) -> bool:
        return self in _POST_BYTE_MODES

    @property
    def holds_plain_number(self) -> bool:
        """Whether the operand is a value or an address, which programs often rewrite."""
        return self.length > 0 and self not in _CODED_MODES


_POST_BYTE_MODES = frozenset({Mode.INDEXED, Mode.REGISTER_PAIR, Mode.REGISTER_LIST})
_CODED_MODES = _POST_BYTE_MODES | {Mode.RELATIVE, Mode.RELATIVE16, Mode.DIRECT_RELATIVE}
_WORD_MODES = frozenset(
    {
        Mode.IMMEDIATE16,
        Mode.EXTENDED,
        Mode.RELATIVE16,
        Mode.EXTENDED_X,
        Mode.EXTENDED_Y,
        Mode.INDIRECT,
        Mode.INDIRECT_EXTENDED_X,
        Mode.DIRECT_RELATIVE,
    }
)


@dataclass(frozen=True)
class Opcode:
    code: int  # with its page prefix, if any: 0x108E
    mnemonic: str  # upper case, accumulator included: "LDAA"
    mode: Mode
    execute: Callable[[Any], None]  # all that follows the opcode's fetch; takes the CPU
    operands: tuple[str, ...] = ()  # those that the opcode itself encodes, on the 8080: ("A", "M"), ("7",)
    documented: bool = True

    @property
    def encoding(self) -> bytes:
        return self.code.to_bytes(2 if self.code > 0xFF else 1, "big")

    @property
    def after_address(self) -> Callable[[int, Any], None] | None:
        """What an INDEXED opcode does with its address. Its `execute` is the address phase, bound to this."""
        return self.execute.args[0] if self.mode is Mode.INDEXED else None  # type: ignore[attr-defined]
