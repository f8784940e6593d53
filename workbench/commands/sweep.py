"""microcycle sweep"""

from json import dumps
from typing import Annotated, Any

import typer

from emulator import InputError
from emulator.support import counted, duration, frequency, parse_count, parse_ints
from harness import Decoder, Runner, Sweep, Tally
from harness.experiments import Messages, histogram, sweep_row
from workbench.arguments import instruments, options
from workbench.cli import FAILED
from workbench.output import counts
from workbench.output.instruments import Readings
from workbench.output.progress import notice, progress
from workbench.output.tables import Column, Table


def command(
    name: options.DecoderName,
    errors: Annotated[
        str | None,
        typer.Option(
            metavar="RANGE", help="Wrong symbols (bits, in a binary code): 2, 0..3 or 1,4. Default 0..2."
        ),
    ] = None,
    erasures: Annotated[str | None, typer.Option(metavar="RANGE", help="Erased symbols besides.")] = None,
    burst: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Instead, bursts that span exactly this many bits.")
    ] = None,
    messages: Annotated[
        str | None,
        typer.Option(metavar="all|N", help="Try each pattern on all messages, or N random ones. Default 1."),
    ] = None,
    message: Annotated[
        list[str] | None, typer.Option(metavar="M", help="Try each pattern on this message. May be repeated.")
    ] = None,
    patterns: Annotated[
        str, typer.Option(metavar="all|N", help="Every pattern, or N random ones for each message.")
    ] = "all",
    seed: options.Seed = 0,
    trial: options.TrialNumber = None,
    check: instruments.Check = False,
    allow: instruments.Allow = None,
    documented_only: instruments.DocumentedOnly = False,
    profiling: instruments.Profiling = False,
    coverage: instruments.CoverageFile = None,
    listing: instruments.ListingFile = None,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    store: options.StoreFile = None,
    json: options.Json = False,
    csv: options.Csv = False,
) -> None:
    """Try every error pattern, or a sample, and count outcomes and cycles.

    \b
    microcycle sweep rs73 --errors 0..1 --erasures 0..2 --messages all
    microcycle sweep rs252 --errors 13..15 --patterns 200 --seed 7
    microcycle sweep carleton --burst 2..8
    """
    if burst is not None and (errors or erasures):
        raise InputError("give --burst, or --errors and --erasures, but not both")
    if message and messages:
        raise InputError("give --message or --messages, but not both")
    erased = parse_ints("0" if erasures is None else erasures, "--erasures")
    decoder = options.open_decoder(name, settings, engine, erasing=any(erased))
    checks = instruments.parse_checks(check, allow, documented_only)
    decoder = instruments.instrumented(decoder, checks, bool(profiling or coverage or listing))
    instruments.reserve_coverage(decoder.firmware.program, coverage, listing)
    if profiling and csv:
        raise InputError("a profile does not fit the rows of --csv; use --json")
    if trial is not None and (profiling or coverage or listing):
        raise InputError("--trial replays one word, and gathers no profile or coverage")
    shared: dict[str, Any] = {
        "messages": decoder.notation.parse_messages(message) if message else _messages(messages),
        "patterns": None if patterns.strip().lower() == "all" else parse_count(patterns, "--patterns"),
        "seed": seed,
    }
    if burst is not None:
        jobs = [Sweep(decoder, burst=length, **shared) for length in parse_ints(burst, "--burst")]
    else:
        wrong = parse_ints(errors if errors is not None else "0" if erasures else "0..2", "--errors")
        jobs = [Sweep(decoder, count, gone, **shared) for count in wrong for gone in erased]
    if trial is not None:
        if len(jobs) > 1:
            raise InputError(
                "--trial needs a single row: give one value each for --errors, --erasures or --burst"
            )
        counts.show_trial(jobs[0], trial, json=json, csv=csv)
        return

    with Table(_columns(jobs), json=json, csv=csv) as table, progress() as report:
        total = sum(job.total for job in jobs)
        size = f"{decoder.name}: {counted(total, 'trial')} in {counted(len(jobs), 'row')}, seed {seed}"
        (table.note if table.is_text else notice)(size)
        finished = 0
        runner = Runner(
            workers,
            scheduler=scheduler,
            store=store,
            progress=lambda _, done, __: report(decoder.name, finished + done, total),
        )
        rows = []
        for job in jobs:
            tally = runner.run(job)
            finished += job.total
            row = sweep_row(job.description, tally) | counts.notable_trials(job, tally)
            table.add(row | {"histogram": histogram(tally.cycles)} if json else row)
            rows.append((job, tally, row))
        _summarise(table, decoder, rows)
    if decoder.observed:
        readings = Readings(
            decoder.stack_depth,
            decoder.profile if profiling else None,
            decoder.coverage if coverage or listing else None,
        )
        readings.write(coverage, listing)
        if json:
            print(dumps(readings.as_json()))
        elif not csv:
            readings.print()
    for job, tally, _ in rows:
        if checks and tally.crashed and tally.first_unfinished is not None:
            notice(f"{job.label}: {decoder.explain(job.trial(tally.first_unfinished).received).cause}")
            raise typer.Exit(FAILED)


def _messages(text: str | None) -> Messages:
    if text is None:
        return 1
    if text.strip().lower() == "all":
        return "all"
    try:
        return parse_count(text, "--messages")
    except InputError:
        raise InputError(f"--messages takes all, or a count such as 100, not {text!r}") from None


def _columns(jobs: list[Sweep]) -> list[Column]:
    return [
        Column("burst" if jobs[0].burst else "errors"),
        Column("erasures", optional=True),
        *counts.OUTCOME_COLUMNS,
        Column("min_cycles", "min cycles"),
        Column("mean_cycles", "mean", "{:,.1f}"),
        Column("p50_cycles", "median", spare=True),
        Column("p99_cycles", "99%", spare=True),
        Column("max_cycles", "max"),
    ]


def _summarise(table: Table, decoder: Decoder, rows: list[tuple[Sweep, Tally, dict[str, Any]]]) -> None:
    cycles = sum((tally for _, tally, _ in rows), Tally()).cycles
    if cycles.count:
        mean, most = (duration(each * 1e6 / decoder.clock_hz) for each in (cycles.mean, cycles.max))
        table.note(
            f"\nCycles of all rows (at {frequency(decoder.clock_hz)}: mean {mean}, at most {most})", "bold"
        )
        table.note(counts.histogram_text(cycles))
    slowest_first = sorted(rows, key=lambda entry: -entry[1].cycles.max)
    titles = {
        "slowest": "Slowest",
        "first_wrong": "First wrong",
        "first_unfinished": "First that did not return",
    }
    table.note()
    for key, title in titles.items():
        for job, _, row in slowest_first if key == "slowest" else rows:
            if row[key]:
                table.note(
                    f"{title} ({job.label.removeprefix(decoder.name + ', ')}, trial {row[key + '_trial']}):"
                )
                table.note(f"  {row[key]}")
                break
    table.note("Write debug for decode to step through one.", "dim")
