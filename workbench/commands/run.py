"""microcycle run"""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, TextIO

import typer

from emulator import InputError, count_between
from emulator.support import plain, replacing, reserve_outputs
from firmware import device_errors
from harness.programs import FAILURES, ProgramRun, Recorder, Usage, coverage_of, default_limit, make_profile
from workbench.arguments import instruments
from workbench.arguments.launch import (
    Arguments,
    Clock,
    Drive,
    KeysFile,
    Load,
    Poke,
    Register,
    Setup,
    Start,
    Unguarded,
    bench_maker,
    parse_limit,
    warn_of_files,
)
from workbench.arguments.options import Engine, Json, Settings, many, one, switch
from workbench.arguments.sources import (
    BoardName,
    Cpu,
    Defines,
    DialectName,
    IgnoreChecksums,
    IncludeDirs,
    Origin,
    SourceFile,
    SymbolFiles,
    parse_operand,
)
from workbench.arguments.values import parse_dump
from workbench.cli import FAILED
from workbench.output import runs
from workbench.output.instruments import Readings
from workbench.output.traces import WrittenTrace
from workbench.tui.keyboard import QUIT_KEY_NAME, open_keyboard
from workbench.tui.screen import Screen

INTERRUPTED = 130


def command(
    file: SourceFile,
    arguments: Arguments = None,
    cpu: Cpu = None,
    board: BoardName = None,
    settings: Settings = None,
    clock: Clock = None,
    load: Load = None,
    start: Start = None,
    reg: Register = None,
    poke: Poke = None,
    setup: Setup = None,
    until: Annotated[
        list[str] | None, many("--until", "ADDRESS", "Stop before the instruction here.")
    ] = None,
    max_cycles: Annotated[
        str | None, one("--max-cycles", "N", "Stop after this many, or `none`. 1e9 unless you are typing.")
    ] = None,
    unguarded: Unguarded = False,
    dump: Annotated[
        list[str] | None, many("--dump", "FIRST..LAST", "Show memory at the end; or FIRST:LENGTH.")
    ] = None,
    check: instruments.Check = False,
    allow: instruments.Allow = None,
    documented_only: instruments.DocumentedOnly = False,
    profiling: instruments.Profiling = False,
    between: Annotated[
        tuple[str, str] | None, one("--between", "FROM TO", "Profile only from each FROM to the next TO.")
    ] = None,
    coverage: instruments.CoverageFile = None,
    listing: instruments.ListingFile = None,
    trace: Annotated[bool, switch("--trace", "Print each instruction.")] = False,
    trace_file: Annotated[Path | None, one("--trace-file", "FILE", "Write each instruction here.")] = None,
    vcd: Annotated[Path | None, one("--vcd", "FILE", "Write the bus's waveforms, for GTKWave.")] = None,
    drive: Drive = None,
    keys: KeysFile = None,
    output: Annotated[Path | None, one("--output", "FILE", "Write the console's exact bytes here.")] = None,
    raw: Annotated[bool, switch("--raw", "Pass console bytes unchanged, escape sequences too.")] = False,
    realtime: Annotated[bool, switch("--realtime", "Run no faster than the real board.")] = False,
    quiet: Annotated[bool, switch("--quiet", "Print the console's output and no summary.")] = False,
    dialect: DialectName = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    origin: Origin = None,
    symbol_files: SymbolFiles = None,
    ignore_checksums: IgnoreChecksums = False,
    engine: Engine = "auto",
    json: Json = False,
) -> None:
    """Run a program on a CPU or a board, and count its cycles.

    It ends when it returns, halts, runs into memory that nothing has loaded, or waits for a key after the
    end of its input. Addresses and values are expressions: 256, 0x100, '$100', 100H or start+3.
    """
    make_bench = bench_maker(
        file,
        cpu,
        board,
        settings=settings,
        clock=clock,
        load=load,
        start=start,
        reg=reg,
        poke=poke,
        dialect=dialect,
        defines=defines,
        include_dirs=include_dirs,
        origin=origin,
        engine=engine,
        observe=bool(profiling or coverage or listing),
        guard=not unguarded,
        checks=instruments.parse_checks(check, allow, documented_only),
        setup=setup,
        drive=drive,
        arguments=arguments,
        symbol_files=symbol_files,
        ignore_checksums=ignore_checksums,
    )
    bench = make_bench()
    stops = frozenset(parse_operand(each, "--until", bench.symbols) for each in until or ())
    dumps = [parse_dump(each, bench.symbols) for each in dump or ()]
    if keys or output:
        bench.require_console()
    if "-" in (str(output), str(vcd), str(trace_file)):
        raise InputError("--output, --vcd and --trace-file take a file's name; --raw and --trace print")
    reserve_outputs(output, vcd, trace_file)
    instruments.reserve_coverage(bench.program, coverage, listing)
    if between:
        count_between(bench.machine, *(parse_operand(each, "--between", bench.symbols) for each in between))
    limit = parse_limit(max_cycles)

    with ExitStack() as stack:
        recorders: list[Recorder] = []
        if trace_file:
            recorders.append(WrittenTrace(bench, stack.enter_context(_text_file(trace_file)), json))
        if vcd:
            from harness.programs import Waveform

            recorders.append(waveform := Waveform(bench, stack.enter_context(_text_file(vcd))))
            stack.callback(waveform.close)
        saved = stack.enter_context(replacing(output)) if output else None
        keyboard = stack.enter_context(open_keyboard(bench.console, keys, raw))
        if trace:
            recorders.append(WrittenTrace(bench, sys.stdout, json))
        # The console keeps out of the way of JSON and traces, but whoever types must see it.
        echo: TextIO | None = sys.stderr if json or trace else sys.stdout
        if (json or output) and not keyboard.is_interactive:
            echo = None
        screen = Screen(saved, echo, json and not output and bench.console is not None, raw)
        stack.callback(screen.end_line)
        if keyboard.is_interactive:
            print(f"microcycle: {QUIT_KEY_NAME} stops the run", file=sys.stderr)
        elif max_cycles is None:
            limit = default_limit(engine, bool(recorders))
        program_run = ProgramRun(bench, keyboard, screen.write, recorders, realtime)
        stop = program_run.run(stops, limit)

    warn_of_files(bench, program_run.warnings)
    with device_errors(bench.machine.board):
        machine = bench.machine
        readings = Readings(
            machine.stack_depth,
            make_profile(machine, bench.programs, bench.names, bench.entry) if profiling or between else None,
            coverage_of(Usage.of(machine), bench.program) if coverage or listing else None,
        )
        readings.write(coverage, listing)
        if json:
            runs.print_json(bench, stop, dumps, readings, screen)
        elif not quiet:
            hint = "; --max-cycles allows more" if stop.reason == "limit" and max_cycles is None else ""
            runs.print_text(bench, stop, dumps, readings, hint)
    if stop.reason == "paused" and not keyboard.has_quit:
        raise typer.Exit(INTERRUPTED)
    if bench.checks and stop.reason in FAILURES:
        if quiet and not json:
            print(plain(f"microcycle: {stop.cause}"), file=sys.stderr)
        raise typer.Exit(FAILED)
    if status := bench.exit_status(stop):
        raise typer.Exit(status)


@contextmanager
def _text_file(path: Path) -> Iterator[TextIO]:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="\n")
        try:
            yield text
        finally:
            text.detach()
