"""microcycle bound"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import harness
from asm import Bound
from emulator import InputError
from emulator.cpu import describe
from emulator.support import parse_count, plain
from firmware import DEFAULT_MAX_CYCLES, choose_platform, names_a_decoder
from harness import Progress, calls, proofs
from harness.programs import merged_symbols, resident_programs
from harness.proofs import Budget, Subject, check_runs, decoder_subject, file_subject
from workbench.arguments.options import (
    Json,
    Seed,
    Settings,
    many,
    open_decoder,
    parse_settings,
    refuse,
    switch,
)
from workbench.arguments.proofs import Megabytes, Seconds, budget_of
from workbench.arguments.routines import RoutineFlags
from workbench.arguments.sources import (
    BoardName,
    Cpu,
    Defines,
    DialectName,
    IgnoreChecksums,
    IncludeDirs,
    Origin,
    SymbolFiles,
    open_program,
    parse_operand,
    write_outputs,
)
from workbench.arguments.values import parse_poke, parse_registers
from workbench.cli import FAILED
from workbench.output import bounds
from workbench.output.progress import progress

if TYPE_CHECKING:
    from harness import Decoder, Extremes

IMPLIED_VALUES = {"--listing": "-", "-l": "-"}


def command(
    target: Annotated[
        str, typer.Argument(metavar="FILE|DECODER", help="Source or an image; or a decoder's name or folder.")
    ],
    cpu: Cpu = None,
    entry: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The routine. By default, where `run` would start.")
    ] = None,
    board: BoardName = None,
    settings: Settings = None,
    reg: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Assume this of a register at the entry.")
    ] = None,
    until: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="End before the instruction here, too.")
    ] = None,
    exact: Annotated[bool, switch("--exact", "Find the true extremes, and an input for each.")] = False,
    inputs: Annotated[
        list[str] | None, many("--in", "NAME=PLACE", "With --exact: an input that the source gives a value.")
    ] = None,
    seconds: Seconds = None,
    megabytes: Megabytes = None,
    loop: Annotated[
        list[str] | None, many("--loop", "ADDRESS=N", "As `; @loop N` on the branch there, for an image.")
    ] = None,
    limit: Annotated[
        str | None, typer.Option(metavar="N", help="Exit with status 1 if it may take more cycles than this.")
    ] = None,
    listing: Annotated[
        Path | None,
        typer.Option("-l", "--listing", metavar="FILE", help="The listing with the worst path; - prints it."),
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Run it too, and hold it to the comments.")] = False,
    trials: Annotated[str | None, typer.Option(metavar="N", help="Check by so many random runs.")] = None,
    seed: Seed = 0,
    poke: Annotated[
        list[str] | None, typer.Option(metavar="ADDRESS=BYTE,...", help="Set memory, for --check or --exact.")
    ] = None,
    dialect: DialectName = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    origin: Origin = None,
    symbol_files: SymbolFiles = None,
    ignore_checksums: IgnoreChecksums = False,
    as_json: Json = False,
) -> None:
    """Prove the fewest and the most cycles of a routine, for all inputs.

    Counted loops are found unaided. Any other needs `; @loop N` on its closing branch: its body runs at most
    N times. `; @atmost N` says that a line runs at most N times in a call of its subroutine.
    --exact needs no comments.
    """
    most_allowed = None if limit is None else parse_count(limit, "--limit")
    runs = None if trials is None else parse_count(trials, "--trials")
    if exact:
        refuse(
            {"--check": check, "--trials": trials, "--loop": loop}, "is for comments, which --exact ignores"
        )
    else:
        refuse({"--in": inputs, "--seconds": seconds, "--megabytes": megabytes}, "goes with --exact")
    check = not exact and (check or runs is not None or bool(poke))
    if as_json and str(listing) == "-":
        raise InputError("--json and the listing cannot both be printed; give --listing a file's name")
    decoder = None
    if names_a_decoder(target, bool(cpu or board)):
        for_files: dict[str, object] = {"--board": board, "--reg": reg, "--poke": poke, "--dialect": dialect}
        for_files |= {"-D": defines, "-I": include_dirs, "--origin": origin}
        for_files |= {"--symbols": symbol_files, "--ignore-checksums": ignore_checksums}
        refuse(for_files, f"is for a file, and {target} is a decoder; its options go by --set")
        if exact:
            refuse(
                {"--entry": entry, "--until": until, "--in": inputs}, "does not go with --exact on a decoder"
            )
        decoder = open_decoder(target, settings)
        subject = _decoder_subject(decoder, cpu, entry, check)
    else:
        platform = choose_platform(Path(target), cpu, board, parse_settings(settings))
        program = open_program(
            Path(target),
            platform.board.cpu,
            dialect,
            defines,
            include_dirs,
            origin,
            symbols=symbol_files,
            ignore_checksums=ignore_checksums,
        )
        programs = [*resident_programs(platform), program]
        symbols = merged_symbols(programs)
        start = None if entry is None else parse_operand(entry, "--entry", symbols)
        pokes = [parse_poke(each, symbols) for each in poke or ()]
        subject = file_subject(platform, programs, start, parse_registers(reg, symbols), pokes)
        runs = runs or 1
    ends = [parse_operand(each, "--until", subject.program.symbols) for each in until or ()]
    result: Bound | Extremes
    checks = None
    if not exact:
        result = subject.bound(ends, _parse_loops(loop, subject))
        checks = check_runs(result, subject.runs(result, seed), runs) if check else None
    elif decoder:
        with _exact_search() as report:
            result = harness.exact_bound(decoder, **budget_of(seconds, megabytes, report))
    else:
        flags = RoutineFlags(Path(target), cpu, board, entry, inputs, None)
        flags = replace(flags, dialect=dialect, defines=defines, include_dirs=include_dirs, origin=origin)
        flags = replace(flags, symbol_files=symbol_files, ignore_checksums=ignore_checksums)
        arguments = [
            *flags.loading_arguments(),
            *(word for each in settings or () for word in ("--set", each)),
        ]
        routine = calls.Subroutine(
            platform, program, programs[:-1], subject.entry, None, subject.registers, pokes, arguments
        )
        caller = calls.Caller(routine, parse_settings(inputs, "--in"), {}, max_cycles=DEFAULT_MAX_CYCLES)
        with _exact_search() as report:
            budget = Budget(**budget_of(seconds, megabytes, report))
            result = proofs.routine_extremes(caller, until or (), budget)
    if listing:
        write_outputs([(listing, result.listing().encode())])
    if str(listing) == "-":
        print()
    (bounds.print_json if as_json else bounds.print_text)(subject, result, checks)
    faults = list(checks.faults) if checks else []
    if most_allowed is not None and result.max_cycles > most_allowed:
        faults.append(f"it may take {result.max_cycles:,} cycles, over the limit of {most_allowed:,}")
    for fault in faults:
        print(f"microcycle: {plain(fault)}", file=sys.stderr)
    if faults:
        raise typer.Exit(FAILED)


def _parse_loops(texts: Sequence[str] | None, subject: Subject) -> dict[str | int, int]:
    symbols = subject.program.symbols
    return {
        parse_operand(place, "--loop", symbols): parse_operand(limit, f"--loop {place}", symbols, 1 << 32)
        for place, limit in parse_settings(texts, "--loop").items()
    }


@contextmanager
def _exact_search() -> Iterator[Progress]:
    try:
        with progress() as report:
            yield report
    except proofs.OutOfReach as error:
        raise InputError(f"{error}; without --exact there may still be a bound") from None


def _decoder_subject(decoder: "Decoder", cpu: str | None, entry: str | None, check: bool) -> Subject:
    name, firmware = decoder.name, decoder.firmware
    if cpu is not None and describe(cpu).name != firmware.cpu:
        advice = f"write --set cpu={describe(cpu).name}" if "cpu" in firmware.options else "leave out --cpu"
        raise InputError(f"{name} is set up for the {firmware.cpu}; {advice}")
    start = firmware.entry if entry is None else parse_operand(entry, "--entry", firmware.program.symbols)
    if check and start != firmware.entry:
        raise InputError("--check feeds words to the decoder's own entry; leave out --entry")
    return decoder_subject(decoder, start)
