"""Where an observed machine's cycles have gone: by routine, and by source line."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from asm import Program, decode_instruction, is_c
from emulator import Machine, counted_cycles
from emulator.cpu import MAX_LENGTH
from emulator.support import show_address
from harness.programs.names import name_bounds, name_of
from harness.programs.usage import Usage

_HOTTEST_LINES = 20


@dataclass(frozen=True)
class RoutineCost:
    """The cycles of one routine."""

    name: str  # its label, or else its address
    address: int  # where it is entered
    calls: int  # how often it was entered
    own_cycles: int  # in its own instructions
    total_cycles: int  # with what it calls, and what interrupts it


@dataclass(frozen=True)
class LineCost:
    """The cycles of one line of source. The expansions of a macro's line are summed."""

    file: str  # empty where there is no source
    number: int  # of the line in that file
    address: int  # of its first instruction
    text: str  # as written, or else disassembled
    hits: int  # how often it ran
    cycles: int  # in all those runs


@dataclass(frozen=True)
class Profile:
    """Where a run's cycles have gone."""

    cycles: int  # all of them
    waiting_cycles: int  # those for which the CPU was halted or waiting
    routines: tuple[RoutineCost, ...]  # the costliest first
    lines: tuple[LineCost, ...]  # the costliest first


def make_profile(
    machine: Machine, programs: Sequence[Program], names: Mapping[int, str], entry: int, since: int = 0
) -> Profile:
    """The profile of a machine observed from cycle `since`. Code outside any call counts as `entry`."""
    now, _ = counted_cycles(machine)
    # The outermost frame of each routine that is still running
    running = Counter({frame.routine: now - frame.entered for frame in reversed(machine.call_stack)})
    return profile_of(Usage.of(machine, since) + Usage(total_cycles=running), machine, programs, names, entry)


def profile_of(
    usage: Usage, machine: Machine, programs: Sequence[Program], names: Mapping[int, str], entry: int
) -> Profile:
    """Code that has no source is disassembled from `machine`."""
    routines = sorted(
        _routines(usage, names, name_bounds(programs, names), entry), key=lambda each: -each.own_cycles
    )
    lines = sorted(_lines(usage, machine, programs, names), key=lambda line: -line.cycles)
    return Profile(usage.all_cycles, usage.waiting_cycles, tuple(routines), tuple(lines))


def _routines(
    usage: Usage, names: Mapping[int, str], labelled: list[int], entry: int
) -> Iterable[RoutineCost]:
    for address in sorted({entry, *usage.calls, *usage.own_cycles}):
        calls, own = usage.calls[address], usage.own_cycles[address]
        total = min(usage.total_cycles[address], usage.all_cycles)
        if address == entry:
            outside_calls = usage.all_cycles - usage.waiting_cycles - usage.own_cycles.total()
            calls, own, total = max(calls, 1), own + outside_calls, usage.all_cycles
        yield RoutineCost(name_of(address, names, labelled), address, calls, own, total)


def hottest_lines(profile: Profile) -> list[tuple[str, LineCost]]:
    """Each with its place, as FILE:LINE or an address.

    In a C program, single instructions of the library would crowd out the lines of the source.
    """
    is_compiled = any(is_c(line.file) for line in profile.lines)
    lines = [line for line in profile.lines if line.file or not is_compiled][:_HOTTEST_LINES]
    return [
        (f"{PurePath(line.file).name}:{line.number}" if line.file else show_address(line.address), line)
        for line in lines
    ]


def _lines(
    usage: Usage, machine: Machine, programs: Iterable[Program], names: Mapping[int, str]
) -> Iterable[LineCost]:
    sources = {
        address: line
        for program in programs
        for address, index in program.line_at.items()
        if (line := program.lines[index]).is_instruction
    }
    lines: dict[tuple[str, int], LineCost] = {}
    for address in sorted(usage.hits):
        hits, cycles = usage.hits[address], usage.cycles[address]
        if source := sources.get(address):
            key, hits = (source.file, source.number), hits if address == source.address else 0
            first = lines.get(key, LineCost(*key, address, source.text, 0, 0))
            lines[key] = LineCost(*key, first.address, first.text, first.hits + hits, first.cycles + cycles)
        else:
            code = machine.memory[address : address + MAX_LENGTH]
            text = decode_instruction(machine.board.cpu, code, address, names).text
            lines["", address] = LineCost("", 0, address, text, hits, cycles)
    return lines.values()
