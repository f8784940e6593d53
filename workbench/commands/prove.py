"""microcycle prove"""

from pathlib import Path
from typing import Annotated

import typer

from emulator import InputError
from emulator.support import parse_count, parse_ints
from firmware import names_a_decoder
from harness import prove
from harness.calls import judge_for
from harness.proofs import Budget, prove_routine, rival_options
from workbench.arguments import routines
from workbench.arguments.launch import Poke, Register, Setup
from workbench.arguments.options import (
    Engine,
    Json,
    Settings,
    many,
    one,
    open_decoder,
    parse_settings,
    refuse,
)
from workbench.arguments.proofs import Megabytes, Seconds, budget_of
from workbench.arguments.sources import (
    BoardName,
    Cpu,
    Defines,
    DialectName,
    IgnoreChecksums,
    IncludeDirs,
    Origin,
    SymbolFiles,
)
from workbench.cli import FAILED
from workbench.output import proofs
from workbench.output.progress import progress


def command(
    target: Annotated[
        str, typer.Argument(metavar="DECODER|FILE", help="A decoder's name or folder; or source or an image.")
    ],
    errors: Annotated[
        str | None,
        one("--errors", "RANGE", "Wrong symbols: 2, 0..3 or 1,4. By default, all that the code allows."),
    ] = None,
    erasures: Annotated[str | None, one("--erasures", "RANGE", "Erased symbols besides.")] = None,
    settings: Settings = None,
    cpu: Cpu = None,
    board: BoardName = None,
    entry: routines.Entry = None,
    inputs: routines.Inputs = None,
    outputs: routines.Outputs = None,
    expect: routines.Expect = None,
    assume: routines.Assume = None,
    within: Annotated[str | None, one("--within", "N", "No call may take more cycles.")] = None,
    against: Annotated[
        str | None,
        one("--against", "OTHER", "Another decoder; or a routine, in a file or at a label of this one."),
    ] = None,
    against_settings: Annotated[
        list[str] | None, many("--against-set", "NAME=VALUE", "An option of that decoder.")
    ] = None,
    against_cpu: routines.AgainstCpu = None,
    against_entry: routines.AgainstEntry = None,
    against_setup: routines.AgainstSetup = None,
    against_inputs: routines.AgainstInputs = None,
    against_outputs: routines.AgainstOutputs = None,
    against_symbols: routines.AgainstSymbols = None,
    setup: Setup = None,
    reg: Register = None,
    poke: Poke = None,
    max_cycles: routines.CallLimit = None,
    seconds: Seconds = None,
    megabytes: Megabytes = None,
    dialect: DialectName = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    origin: Origin = None,
    symbol_files: SymbolFiles = None,
    ignore_checksums: IgnoreChecksums = False,
    engine: Engine = "auto",
    json: Json = False,
) -> None:
    """Prove a decoder or a routine right for all inputs, or that two agree.

    The verdict is proven, refuted or undecided. Only proven gives the status 0.

    \b
    microcycle prove carleton
    microcycle prove rs73-fast --errors 0..1 --erasures 0..2
    microcycle prove carleton --against carleton --against-set cpu=6502
    microcycle prove mul.asm --cpu 6502 --entry mul16 --in x=n1:2 --in y=n2:2 --out p=prod:4 \\
        --expect "p == x*y"
    """
    if names_a_decoder(target, bool(cpu or board)):
        flags: dict[str, object] = {"--cpu": cpu, "--board": board, "--entry": entry, "--in": inputs}
        flags |= {"--out": outputs, "--expect": expect, "--assume": assume, "--within": within}
        flags |= {"--against-entry": against_entry, "--against-setup": against_setup, "--setup": setup}
        flags |= {"--against-in": against_inputs, "--against-out": against_outputs, "--reg": reg}
        flags |= {"--poke": poke, "--max-cycles": max_cycles, "--dialect": dialect, "-D": defines}
        flags |= {"-I": include_dirs, "--origin": origin, "--symbols": symbol_files}
        flags |= {"--against-symbols": against_symbols, "--ignore-checksums": ignore_checksums}
        refuse(flags, f"is for a file, and {target} is a decoder, whose options go by --set")
        wrong = None if errors is None else parse_ints(errors, "--errors")
        erased = None if erasures is None else parse_ints(erasures, "--erasures")
        erasing = any(erased or ())
        decoder, other = open_decoder(target, settings, engine, erasing), None
        theirs = [*(against_settings or ()), *([f"cpu={against_cpu}"] if against_cpu else ())]
        if against is not None or theirs:
            name = target if against is None else against
            options = rival_options(name, parse_settings(settings), parse_settings(theirs, "--against-set"))
            other = open_decoder(name, list(map("=".join, options.items())), engine, erasing)
        with progress() as report:
            proof = prove(decoder, wrong, erased, against=other, **budget_of(seconds, megabytes, report))
    else:
        flags = {
            "--errors": errors,
            "--erasures": erasures,
            "--set": settings,
            "--against-set": against_settings,
        }
        refuse(flags, f"is for a decoder, and {target} is taken as a file")
        ours, rival = routines.routine_and_rival(Path(target), locals())
        caller = ours.caller(max_cycles, engine)
        if outputs and not (expect or rival):
            raise InputError("say what the outputs must be, with --expect or --against")
        limit = None if within is None else parse_count(within, "--within")
        judge = judge_for(
            caller, expect or (), rival.caller(max_cycles, engine) if rival else None, assume, limit
        )
        with progress() as report:
            proof = prove_routine(
                judge, expect or (), assume, Budget(**budget_of(seconds, megabytes, report))
            )
    (proofs.print_json if json else proofs.print_text)(proof)
    if not proof:
        raise typer.Exit(FAILED)
