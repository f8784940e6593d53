"""Puts the steps of the analysis together, and says what its result rests on."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from asm.addresses import address_of
from asm.bounds.checking import BoundChecker, Check
from asm.bounds.counting import Counting
from asm.bounds.graph import END, START, Graph, OperandsPatched
from asm.bounds.loops import find_loops
from asm.bounds.rules import Rules
from asm.bounds.solver import Flows
from asm.bounds.source import MAX_LIMIT, BoundError, Comment, Source
from asm.bounds.steps import Stepper
from asm.listings import listing
from asm.program import Program
from emulator import Board, InputError, Machine
from emulator.cpu import stack_reach
from emulator.support import ADDRESSES, Nearest, checked, checked_methods, overlap, unknown

_STACK_ROOMS = (1024, 128, 32, 8)  # free bytes, from plenty to barely enough


@checked_methods
@dataclass(frozen=True)
class Bound:
    """The cycles of a routine, from its first fetch through its return. It is as true as what it assumes."""

    min_cycles: int  # no input takes fewer
    max_cycles: int  # no input takes more
    comments: tuple[Comment, ...]  # those taken on trust
    assumptions: tuple[str, ...]  # what else it rests on, in words
    counted_loops: dict[str, int]  # the most passes of those that need no comment, by the place of their head
    worst_path: dict[int, tuple[int, int]] = field(repr=False)  # by address: its runs, and their cycles
    registers: dict[str, int] = field(repr=False)  # what is assumed of them at the entry
    _source: Source = field(repr=False, compare=False)
    _checker: BoundChecker = field(repr=False, compare=False)

    def check(self, machine: Machine, max_cycles: Nearest = 5_000_000) -> Check:
        """Runs a machine that is ready at the entry, as after `prepare_call`, and holds it to the bound."""
        return self._checker.run(machine, self.min_cycles, self.max_cycles, max_cycles)

    def listing(self) -> str:
        """The program's listing, with runs and cycles beside each line of the worst path."""
        return path_listing(self._source.program, self.worst_path)


def path_listing(program: Program, path: Mapping[int, tuple[int, int]]) -> str:
    source, runs, cycles = Source(program), Counter[int](), Counter[int]()
    if not source.program.lines:
        source = Source(replace(source.program, lines=tuple(map(source.disassembled, path))))
    for address, (times, spent) in path.items():
        if (line := source.line_at.get(address)) is not None:
            runs[line] = max(runs[line], times)
            cycles[line] += spent
    left, right = (len(str(max(column.values(), default=0))) for column in (runs, cycles))
    marks = {line: f" x{runs[line]:<{left}} ={cycles[line]:{right}}" for line in runs}
    return listing(source.program, marks)


@checked
def bound(
    program: Program,
    entry: str | int,
    *,
    board: Board | None = None,
    registers: Mapping[str, int] | None = None,
    until: Iterable[str | int] = (),
    loops: Mapping[str | int, int] | None = None,
) -> Bound:
    """Proves the fewest and the most cycles of a routine.

    Without a board, all memory is RAM. `registers` are known at the entry, and `until` ends it early.
    `loops` stands for `@loop` comments where there is no source: a limit for each closing branch.

    >>> from asm import assemble
    >>> result = bound(assemble("wait LDX #3\\nloop DEX\\n BNE loop\\n RTS", "6502"), "wait")
    >>> result.min_cycles, result.max_cycles
    (22, 22)
    """
    board = board or Board.plain(program.cpu)
    if board.cpu != program.cpu:
        raise InputError(f"the program is for the {program.cpu}, and the board has the {board.cpu}")
    limits = {address_of(place, program.symbols): limit for place, limit in (loops or {}).items()}
    for limit in limits.values():
        if not 0 <= limit <= MAX_LIMIT:
            raise InputError(f"a loop's limit must be from 0 to {MAX_LIMIT:,}, not {limit:,}")
    source, patched = Source(program, limits), set[int]()
    start, ends = address_of(entry, program.symbols), {address_of(place, program.symbols) for place in until}
    while True:
        try:
            return _analyse(Stepper(board, program.image, patched), source, start, registers or {}, ends)
        except OperandsPatched as found:
            patched.update(found.cells)


def _analyse(stepper: Stepper, source: Source, entry: int, known: Mapping[str, int], ends: set[int]) -> Bound:
    given = _checked(stepper, known)
    registers = _defaults(stepper, source.program, given) | given
    graph = Graph(stepper, source, entry, registers, ends)
    for address in source.loops.keys() - {node.address for node in graph.nodes}:
        raise InputError(f"a loop's limit is given for ${address:04X}, where the routine has no instruction")
    routine = find_loops(graph)
    rules = Rules(graph, routine)
    counting = Counting(graph, routine, rules)
    tallies = counting.tallies
    reached = {edge[:2] for edge in tallies[routine].counts}
    needed = [
        rule
        for rule in rules.all
        if not reached.isdisjoint(rule.counted)
        and not (
            rule.loop and tallies[rule.loop].is_counted and tallies[rule.loop].passes <= rule.comment.limit
        )
    ]
    flows = Flows(routine, tallies, needed)
    most, path = flows.slowest()
    least = max(counting.least, flows.fastest())
    if least > most:
        raise BoundError("no bound: the @loop and @atmost comments allow less than the routine has to do")
    worst: dict[int, tuple[int, int]] = {}
    for edge, count in path.items():
        if edge.origin not in (START, END):
            times, cycles = worst.get(address := graph.nodes[edge.origin].address, (0, 0))
            worst[address] = times + count, cycles + count * edge.most
    counted: dict[str, int] = {}
    for loop in routine.walk():
        if loop is not routine and loop in tallies and tallies[loop].is_counted:
            place = source.place(graph.nodes[loop.head].address)
            counted[place] = max(counted.get(place, 0), int(tallies[loop].passes))
    trusted = {rule.comment for rule in needed}
    return Bound(
        least,
        most,
        tuple(comment for comment in rules.comments if comment in trusted),
        tuple(
            _assumptions(
                graph, {name: value for name, value in registers.items() if _matters(graph, name, given)}
            )
        ),
        counted,
        dict(sorted(worst.items())),
        registers,
        source,
        BoundChecker(graph, rules.all),
    )


def _checked(stepper: Stepper, registers: Mapping[str, int]) -> dict[str, int]:
    """The registers by their own names, with each pair in its two halves."""
    cpu = stepper.cpu
    widths = {name: bits for name, bits in cpu.registers.items() if name != "pc" and bits > 1}
    widths |= dict.fromkeys(cpu.pairs, 16)
    known: dict[str, int] = {}
    for given, value in registers.items():
        if (name := given.lower()) not in widths:
            raise unknown("register", given, widths)
        if not 0 <= value < 1 << widths[name]:
            raise InputError(f"{value} does not fit in the {widths[name]} bits of {name.upper()}")
        known |= (
            dict(zip(cpu.pairs[name], divmod(value, 0x100), strict=True))
            if name in cpu.pairs
            else {name: value}
        )
    return known


def _defaults(stepper: Stepper, program: Program, given: Mapping[str, int]) -> dict[str, int]:
    """A stack in free RAM, with room above it for arguments, and the direct page that the assembler took."""
    cpu, defaults = stepper.cpu, {}
    sets_page = any(re.match(r"\S*\s+SETDP\b", line.text, re.I) for line in program.lines)
    if cpu.direct_page_register and not sets_page:
        defaults[cpu.direct_page_register] = 0
    name = cpu.stack_register
    if name in given:
        return defaults
    used = {*stepper.bytes, *program.symbols.values()}
    reach, free = stack_reach(cpu), bytearray(ADDRESSES)
    for address in (at for span in stepper.map.spans("ram") for at in overlap(span, reach)):
        free[address] = address not in used and (
            not stepper.board.mirrors or stepper.cell(address) == address
        )
    for room in _STACK_ROOMS:
        if (start := free.rfind(b"\1" * room)) >= 0:
            return defaults | {name: (start + room - min(room // 4, 32) - 3) % (1 << cpu.registers[name])}
    raise InputError(f"no RAM is free for a stack; give {name.upper()} a value")


def _matters(graph: Graph, register: str, given: Mapping[str, int]) -> bool:
    return register in given or register in graph.stepper.read_cells


def _assumptions(graph: Graph, registers: Mapping[str, int]) -> Iterable[str]:
    yield "No interrupt or DMA takes cycles from the routine, or changes its memory."
    widths = graph.stepper.cpu.registers
    if values := [f"{name.upper()} = ${value:0{widths[name] // 4}X}" for name, value in registers.items()]:
        yield f"At the entry, {', '.join(values)}."
    if places := list(dict.fromkeys(map(graph.source.place, sorted(graph.trusted_stores)))):
        yield f"These stores through a pointer hit neither the code nor the stack: {', '.join(places)}."
