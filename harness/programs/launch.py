"""Running a program from Python, as the command `run` does."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from asm import Program, address_of, load_program
from emulator import Board, InputError, Machine, Stop, count_between
from emulator.cpu import describe
from emulator.support import checked, checked_methods
from firmware import Platform, choose_platform
from harness.programs.bench import Bench, resident_programs
from harness.programs.checks import Checks
from harness.programs.console import Keyboard, Printer
from harness.programs.coverage import Coverage, coverage_of, require_source
from harness.programs.names import merged_symbols
from harness.programs.profile import Profile, make_profile
from harness.programs.recorders.traces import InstructionTrace, TraceEntry
from harness.programs.running import ProgramRun, default_limit
from harness.programs.usage import Usage

ProgramSource = Program | str | os.PathLike[str]
BoardSource = Platform | Board | str | os.PathLike[str] | None
Place = str | int


@checked_methods
@dataclass(frozen=True)
class RunResult:
    """The state in which a program ended."""

    stop: Stop  # why it ended
    cycles: int  # from its first instruction
    registers: dict[str, int]  # as it left them
    output_bytes: bytes = field(repr=False)  # exactly what it sent to the console
    profile: Profile | None = field(repr=False)  # if one was asked for
    machine: Machine = field(repr=False)  # for anything else that it left
    symbols: Mapping[str, int] = field(repr=False)  # the program's, and those of the board's own firmware
    coverage: Coverage | None = field(default=None, repr=False)  # if it was asked for
    warnings: tuple[str, ...] = field(default=(), repr=False)  # about a CP/M program's files
    exit_status: int | None = None  # of a program for cc65's simulator that has exited

    @property
    def output(self) -> str:
        """What it sent to the console, as plain text with newlines."""
        return Printer().text(self.output_bytes)

    def read(self, place: Place, length: int = 1) -> bytes:
        """The bytes at a symbol or an address."""
        start = address_of(place, self.symbols)
        return self.machine.memory[start : start + length]


@checked
def run(
    program: ProgramSource,
    board: BoardSource = None,
    *,
    cpu: str | None = None,
    input: str | bytes = b"",
    start: Place | None = None,
    registers: Mapping[str, int] | None = None,
    memory: Mapping[Place, bytes] | None = None,
    until: Place | Iterable[Place] = (),
    max_cycles: int | None = None,
    setup: Place | None = None,
    checks: Checks | None = None,
    profile: bool = False,
    between: tuple[Place, Place] | None = None,
    coverage: bool = False,
    trace: Callable[[TraceEntry], object] | None = None,
    engine: str = "auto",
    drive: str | os.PathLike[str] | None = None,
    arguments: str | Sequence[str] = (),
) -> RunResult:
    """Runs a program or a file until it ends: on plain RAM, or on a preset, a board file or a `Board`.

    `input` is typed at the console: bytes as they are, and text with a carriage return for each newline.
    A `setup` routine is called first. `between` asks for the profile of the stretches from each arrival at
    one place to the next at another. `trace` is called for every instruction. A CP/M program has the
    folder `drive` for its files. `arguments` go on its command line, or on that of a program for cc65's
    simulator.

    >>> from asm import assemble
    >>> result = run(assemble(" LDAA #20\\n ASLA\\n RTS", "6800"))
    >>> result.stop.reason, result.cycles, result.registers["a"]
    ('return', 9, 40)
    """
    bench = open_bench(
        program,
        board,
        cpu=cpu,
        start=start,
        registers=registers,
        memory=memory,
        engine=engine,
        observe=profile or coverage,
        checks=checks,
        setup=setup,
        drive=drive,
        arguments=arguments,
    )
    if coverage:
        require_source(bench.program)
    if between:
        count_between(bench.machine, *(address_of(place, bench.symbols) for place in between))
    places = [until] if isinstance(until, str) or not isinstance(until, Iterable) else until
    stops = frozenset(address_of(place, bench.symbols) for place in places)
    if input:
        bench.require_console().queue_input(input)
    if bench.console:
        bench.console.close()
    output, recorders = bytearray(), [InstructionTrace(bench, trace)] if trace else []
    limit = default_limit(engine, bool(trace)) if max_cycles is None else max_cycles
    program_run = ProgramRun(bench, Keyboard(), output.extend, recorders)
    stop = program_run.run(stops, limit)
    if stop.reason == "paused":
        raise KeyboardInterrupt
    machine = bench.machine
    costs = make_profile(machine, bench.programs, bench.names, bench.entry) if profile or between else None
    covered = coverage_of(Usage.of(machine), bench.program) if coverage else None
    return RunResult(
        stop,
        machine.cycles,
        machine.registers.copy(),
        bytes(output),
        costs,
        machine,
        bench.symbols,
        covered,
        tuple(program_run.warnings),
        bench.exit_status(stop),
    )


def open_bench(
    program: ProgramSource,
    board: BoardSource = None,
    *,
    cpu: str | None = None,
    start: Place | None = None,
    registers: Mapping[str, int] | None = None,
    memory: Mapping[Place, bytes] | None = None,
    engine: str = "auto",
    observe: bool = False,
    checks: Checks | None = None,
    setup: Place | None = None,
    drive: str | os.PathLike[str] | None = None,
    arguments: str | Sequence[str] = (),
) -> Bench:
    """A bench, from the arguments that `run` and `debug` share."""
    platform, program = open_program(program, board, cpu)
    others = resident_programs(platform)
    symbols = merged_symbols([*others, program])
    return Bench(
        platform,
        program,
        others,
        engine=engine,
        start=None if start is None else address_of(start, symbols),
        registers=registers,
        pokes=[(address_of(place, symbols), data) for place, data in (memory or {}).items()],
        observe=observe,
        checks=checks,
        setup=None if setup is None else address_of(setup, symbols),
        drive=None if drive is None else Path(drive),
        arguments=arguments.split() if isinstance(arguments, str) else arguments,
    )


def open_program(program: ProgramSource, board: BoardSource, cpu: str | None) -> tuple[Platform, Program]:
    if not isinstance(program, Program):
        platform = choose_platform(Path(program), cpu, board)
        return platform, load_program(program, platform.board.cpu)
    if cpu is not None and describe(cpu).name != program.cpu:
        raise InputError(f"the program is for the {program.cpu}, not the {cpu}")
    compiled = program.paths[0] if program.paths and program.c_stack is not None else None
    return choose_platform(compiled, program.cpu, board), program
