"""microcycle measure"""

from typing import Annotated

import typer

from emulator.support import parse_count
from harness.calls import DEFAULT_TRIALS, Plan, Trials, judge_for, run_trials
from workbench.arguments import instruments, routines
from workbench.arguments.launch import Poke, Register, Setup
from workbench.arguments.options import Engine, Json, Seed, Workers, one, switch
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
)
from workbench.cli import FAILED
from workbench.output import measurements
from workbench.output.instruments import Readings
from workbench.output.progress import progress


def command(
    file: SourceFile,
    cpu: Cpu = None,
    board: BoardName = None,
    entry: routines.Entry = None,
    inputs: routines.Inputs = None,
    outputs: routines.Outputs = None,
    expect: routines.Expect = None,
    assume: routines.Assume = None,
    trials: Annotated[
        str, one("--trials", "N|all", "Edge values and then random inputs, or every input.")
    ] = f"{DEFAULT_TRIALS:_}",
    within: Annotated[str | None, one("--within", "N", "A call that takes more cycles is wrong.")] = None,
    against: routines.Against = None,
    against_cpu: routines.AgainstCpu = None,
    against_entry: routines.AgainstEntry = None,
    against_setup: routines.AgainstSetup = None,
    against_inputs: routines.AgainstInputs = None,
    against_outputs: routines.AgainstOutputs = None,
    against_symbols: routines.AgainstSymbols = None,
    setup: Setup = None,
    reg: Register = None,
    poke: Poke = None,
    clean: Annotated[bool, switch("--clean", "Leave other registers and RAM at 0, and not random.")] = False,
    max_cycles: routines.CallLimit = None,
    check: instruments.Check = False,
    allow: instruments.Allow = None,
    documented_only: instruments.DocumentedOnly = False,
    profiling: instruments.Profiling = False,
    coverage: instruments.CoverageFile = None,
    listing: instruments.ListingFile = None,
    seed: Seed = 0,
    dialect: DialectName = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    origin: Origin = None,
    symbol_files: SymbolFiles = None,
    ignore_checksums: IgnoreChecksums = False,
    engine: Engine = "auto",
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Test and time one routine on many inputs, or race two.

    A place is a register or pair, a flag (flag.c), memory (ADDRESS:BYTES), or several, high part first.

    \b
    microcycle measure mul.asm --cpu 6502 --entry mul16 --in x=n1:2 --in y=n2:2 --out p=prod:4 \\
        --expect "p == x*y" --trials 1e6
    microcycle measure mul.asm --cpu 6502 --entry mul8 --in x=a --in y=x --out p=a,y --against fast8
    """
    count: Trials = "all" if trials.strip().lower() == "all" else parse_count(trials, "--trials")
    checks = instruments.parse_checks(check, allow, documented_only)
    flags, other = routines.routine_and_rival(file, locals())
    caller = flags.caller(max_cycles, engine, checks, bool(profiling or coverage or listing))
    rival = other.caller(max_cycles, engine, checks) if other else None
    instruments.reserve_coverage(caller.target.program, coverage, listing)
    limit = None if within is None else parse_count(within, "--within")
    judge = judge_for(caller, expect or (), rival, assume, limit, workers)
    with progress() as report:
        tally = run_trials(judge, Plan(count, seed, scramble=not clean), report)

    target, pool = caller.target, caller.pool
    readings = Readings(
        pool.stack_depth,
        pool.profile(target.programs, target.entry) if profiling else None,
        pool.coverage(target.program) if coverage or listing else None,
    )
    readings.write(coverage, listing)
    if json:
        measurements.print_json(judge.callers, tally, readings)
    else:
        measurements.print_text(judge.callers, tally, bool(expect), readings)
    if tally.wrong:
        raise typer.Exit(FAILED)
