"""The symbols of the programs on one board, and the names that they give to addresses."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence

from asm import Program, Symbols


def merged_symbols(programs: Iterable[Program]) -> Symbols:
    """The symbols of all the programs. Where several define a name, the last one counts."""
    return Symbols(item for program in programs for item in program.symbols.items())


def label_names(programs: Sequence[Program]) -> dict[int, str]:
    """A name for each labelled address: the first global label there, or else a local one."""
    names: dict[int, str] = {}
    for program in programs:
        ranked = sorted(_labels(program, programs), key=lambda label: "." in label[0])
        names |= {address: name for name, address in reversed(ranked)}
    return names


def _labels(program: Program, programs: Sequence[Program]) -> Iterable[tuple[str, int]]:
    """A file of symbols alone cannot tell labels from constants, so those that lie in an image count."""
    if program.image.size or program.labels:
        return program.labels.items()
    bare = [segment for each in programs if not each.lines for segment in each.image.segments]
    return [
        item for item in program.symbols.items() if any(each.start <= item[1] < each.end for each in bare)
    ]


def name_bounds(programs: Sequence[Program], names: Mapping[int, str]) -> list[int]:
    """The addresses, in order, at which a name begins or ceases to hold.

    A C program's library has many routines with no name, so there a name reaches only as far as is known.
    """
    bounds = set(names)
    for program in (each for each in programs if each.functions):
        known = {*program.line_at, *(address for function in program.functions for address in function.span)}
        bounds |= {address + 1 for address in (*known, *program.labels.values())} - known
    return sorted(bounds)


def name_of(address: int, names: Mapping[int, str], labelled: list[int]) -> str:
    """Names an address by the nearest label below it. `labelled` is from `name_bounds`."""
    index = bisect_right(labelled, address) - 1
    if index < 0 or labelled[index] not in names or address - labelled[index] > 0xFF:
        return f"${address:04X}"
    label = labelled[index]
    return names[label] if label == address else f"{names[label]}+{address - label}"
