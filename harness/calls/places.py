"""Where a routine takes or leaves a value: registers, flags and bytes of memory."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from asm import span_of
from emulator import InputError
from emulator.cpu import Cpu, flag_masks
from emulator.support import error_context

MAX_BITS = 64  # of a number; a longer stretch of memory is a row of bytes
_CARRY = ("carry", "cy")


class PlacePart(NamedTuple):
    """Some bits of a register, or one byte of memory."""

    cell: str | int  # the register's name, or the address
    shift: int = 0
    bits: int = 8

    @property
    def mask(self) -> int:
        return (1 << self.bits) - 1 << self.shift


@dataclass(frozen=True)
class DataPlace:
    text: str  # as it was written
    parts: tuple[PlacePart, ...]  # of a number, the highest first; of a row, in order of address

    @property
    def bits(self) -> int:
        return sum(part.bits for part in self.parts)

    @property
    def is_row(self) -> bool:
        return self.bits > MAX_BITS

    @property
    def addresses(self) -> list[int]:
        return [part.cell for part in self.parts if isinstance(part.cell, int)]

    def weighted_parts(self) -> Iterator[tuple[PlacePart, int]]:
        """Each part of a number, with the position of its lowest bit in that number."""
        position = self.bits
        for part in self.parts:
            position -= part.bits
            yield part, position


def flag_parts(cpu: type[Cpu]) -> dict[str, PlacePart]:
    """The flags, by the names that the debugger gives them."""
    return {
        f"flag.{letter.lower()}": PlacePart(cpu.flags[0], mask.bit_length() - 1, 1)
        for letter, mask in flag_masks(cpu).items()
    }


def parse_places(
    texts: Mapping[str, str], role: str, cpu: type[Cpu], symbols: Mapping[str, int]
) -> dict[str, DataPlace]:
    """The places of a routine's inputs or of its outputs, which `role` names. No two may overlap."""
    places = {}
    for name, text in texts.items():
        with error_context(f"{role} {name}={text}"):
            if not name.isidentifier():
                raise InputError("a name is made of letters, digits and _")
            places[name] = _parse_place(text, cpu, symbols)
    owners: dict[str | int, list[tuple[str, int]]] = {}
    for name, place in places.items():
        for part in place.parts:
            owners.setdefault(part.cell, []).append((name, part.mask))
    for cell, sharing in owners.items():
        for (one, mask), (other, other_mask) in combinations(sharing, 2):
            if mask & other_mask:
                where = f"register {cell}" if isinstance(cell, str) else f"${cell:04X}"
                subject = f"{one} overlaps itself" if one == other else f"{one} and {other} overlap"
                raise InputError(f"among the {role}s, {subject}, at {where}")
    return places


def _parse_place(text: str, cpu: type[Cpu], symbols: Mapping[str, int]) -> DataPlace:
    pieces = [piece.strip() for piece in text.split(",")]
    if not all(pieces):
        raise InputError("give a register, a flag or ADDRESS:BYTES; or several, the high part first, as x,y")
    parts = tuple(part for piece in pieces for part in _register(piece, cpu) or _memory(piece, cpu, symbols))
    place = DataPlace(text, parts)
    if place.is_row and len(pieces) > 1:
        raise InputError(f"a number may have at most {MAX_BITS} bits, and this has {place.bits}")
    return place


def _register(text: str, cpu: type[Cpu]) -> list[PlacePart]:
    """A register goes before a flag or a symbol of the same name."""
    name, flags = text.lower(), flag_parts(cpu)
    if name in ("pc", "sp", cpu.stack_register):
        raise InputError(f"the call itself needs {name}")
    if name in cpu.pairs:
        return [PlacePart(half) for half in cpu.pairs[name]]
    if name in cpu.registers:
        return [PlacePart(name, 0, cpu.registers[name])]
    if name in _CARRY or name in flags:
        return [flags["flag.c" if name in _CARRY else name]]
    if name.startswith("flag."):
        raise InputError(f"the flags of the {cpu.name} are {', '.join(flags)}")
    return []


def _memory(text: str, cpu: type[Cpu], symbols: Mapping[str, int]) -> list[PlacePart]:
    """A letter that is no symbol may be a flag."""
    if text not in symbols and (flag := flag_parts(cpu).get(f"flag.{text.lower()}")):
        return [flag]
    span = span_of(text, symbols)
    is_low_first = cpu.byteorder == "little" and 8 * len(span) <= MAX_BITS
    return [PlacePart(address) for address in (reversed(span) if is_low_first else span)]
