"""Which lines of a program have run, and which ways its branches have gone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from asm import Program, SourceLine, behaviour, instructions_of, listing
from emulator import InputError
from emulator.support import checked_methods
from harness.programs.usage import Usage

_NEVER = "#####"  # as gcov marks a line that has not run


@dataclass(frozen=True)
class LineCoverage:
    """One line of source that makes instructions. The expansions of a macro's line are summed."""

    file: str  # as it was named
    number: int  # of the line in that file
    hits: int  # how often it ran
    branches: tuple[tuple[int, int], ...]  # for each conditional instruction: how often taken, and not


@checked_methods
@dataclass(frozen=True)
class Coverage:
    """Which lines have run, and which ways the branches have gone."""

    lines: tuple[LineCoverage, ...] = field(repr=False)  # in the order of the source
    _program: Program = field(repr=False)
    _marks: dict[int, str] = field(repr=False)

    @property
    def lines_run(self) -> int:
        """How many of `lines` have run."""
        return sum(line.hits > 0 for line in self.lines)

    @property
    def branches(self) -> int:
        """The ways that the branches can go: two for each."""
        return sum(2 * len(line.branches) for line in self.lines)

    @property
    def branches_run(self) -> int:
        """How many of those ways have been gone."""
        return sum(count > 0 for line in self.lines for branch in line.branches for count in branch)

    def __str__(self) -> str:
        lines = f"{self.lines_run:,} of {len(self.lines):,} lines"
        return f"{lines}, {self.branches_run:,} of {self.branches:,} branches"

    def listing(self) -> str:
        """The program's listing, with how often each line ran and each branch was taken."""
        return listing(self._program, self._marks)

    def lcov(self) -> str:
        """A tracefile for `genhtml`. It leaves out generated source, which has no file to be shown from."""
        by_file: dict[str, list[LineCoverage]] = defaultdict(list)
        for line in self.lines:
            if Path(line.file).is_file() or not self._program.paths:
                by_file[str(Path(line.file).resolve())].append(line)
        return "".join(f"{row}\n" for file, lines in by_file.items() for row in _lcov_record(file, lines))


def _lcov_record(file: str, lines: list[LineCoverage]) -> Iterator[str]:
    if not file.isprintable():
        raise InputError(f"an LCOV file cannot name {file!r}")
    lines = sorted(lines, key=lambda line: line.number)
    yield from ("TN:", f"SF:{file}")
    counts = []
    for line in lines:
        for block, branch in enumerate(line.branches):
            for way, count in enumerate(branch):
                counts.append(count)
                yield f"BRDA:{line.number},{block},{way},{count if any(branch) else '-'}"
    yield from (f"BRF:{len(counts)}", f"BRH:{sum(count > 0 for count in counts)}")
    yield from (f"DA:{line.number},{line.hits}" for line in lines)
    yield from (f"LF:{len(lines)}", f"LH:{sum(line.hits > 0 for line in lines)}", "end_of_record")


def require_source(program: Program) -> None:
    if not any(line.is_instruction for line in program.lines):
        raise InputError("coverage is of source lines, and this program came without its source")


def coverage_of(usage: Usage, program: Program) -> Coverage:
    require_source(program)
    summed: dict[tuple[str, int], LineCoverage] = {}
    marks = {}
    for index, line in enumerate(program.lines):
        if line.is_instruction and line.data:
            key, hits = (line.file, line.number), usage.hits[line.address]
            branches = _branches(usage, program.cpu, line)
            before = summed.get(key, LineCoverage(*key, 0, ()))
            summed[key] = LineCoverage(*key, before.hits + hits, before.branches + branches)
            marks[index] = _mark(hits, branches)
    width = max(len(mark.partition(" ")[0]) for mark in marks.values())
    aligned = {index: " " * (width - len(mark.partition(" ")[0])) + mark for index, mark in marks.items()}
    return Coverage(tuple(summed.values()), program, aligned)


def _branches(usage: Usage, cpu: str, line: SourceLine) -> tuple[tuple[int, int], ...]:
    addresses = (each.address for each in instructions_of(cpu, line) if behaviour(cpu, each).is_conditional)
    return tuple((usage.jumps[at], usage.hits[at] - usage.jumps[at]) for at in addresses)


def _mark(hits: int, branches: tuple[tuple[int, int], ...]) -> str:
    if not hits:
        return _NEVER
    ways = (
        f"{taken:,} taken" if taken and passed else "always taken" if taken else "never taken"
        for taken, passed in branches
    )
    return " ".join([f"{hits:,}", *(f"({way})" for way in ways)])
