"""What `measure` prints: whether a routine is right, its cycles, and the inputs that are worth a look."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emulator.support import counted, plain
from harness import CallTally
from harness.calls import Caller, Start, debug_command, json_values, show_values
from harness.decoding import cycle_figures
from harness.experiments import histogram
from workbench.output.counts import histogram_text
from workbench.output.instruments import Readings
from workbench.output.tables import Column, Table
from workbench.output.text import styled

_COLUMNS = [
    Column("routine"),
    Column("cpu", "CPU"),
    Column("unfinished", "no return", optional=True),
    Column("min_cycles", "min cycles"),
    Column("mean_cycles", "mean", "{:,.1f}"),
    Column("p50_cycles", "median"),
    Column("p90_cycles", "90%", spare=True),
    Column("p99_cycles", "99%", spare=True),
    Column("max_cycles", "max"),
    Column("mean_microseconds", "mean µs", "{:,.1f}", spare=True),
]


def print_json(callers: Sequence[Caller], tally: CallTally, readings: Readings) -> None:
    failure = tally.failure
    result = {"trials": tally.trials, "wrong": tally.wrong, "gave_up": tally.gave_up} | _details(
        callers[0], tally
    )
    result |= {
        "first_wrong": json_values(tally.first_wrong),
        "smallest_wrong": json_values(failure.inputs) if failure else None,
        "problems": [each.strip() for each in failure.problems[1:]] if failure else [],
        "debug": failure.commands[0] if failure else None,
    }
    if tally.rival:
        result |= {"agree": not tally.disagreeing, "against": _details(callers[1], tally.rival)}
    print(json.dumps(result | readings.as_json()))


def print_text(callers: Sequence[Caller], tally: CallTally, is_expected: bool, readings: Readings) -> None:
    print(styled(_verdict(tally, is_expected), "red" if tally.wrong else "green"))
    if tally.gave_up:
        print(
            "Most calls did not return, so the rest were not tried. A lower --max-cycles makes each quicker."
        )
    if tally.failure:
        print("\n".join(map(plain, str(tally.failure).split("\n"))))
    tallies = [tally, tally.rival] if tally.rival else [tally]
    rows = [_figures(caller, each) for caller, each in zip(callers, tallies, strict=True)]
    if rows[1:] and rows[0]["routine"] == rows[1]["routine"]:
        for row, caller in zip(rows, callers, strict=True):
            row["routine"] += "".join(f" in {Path(path).name}" for path in caller.target.program.paths[:1])
    print()
    with Table(_COLUMNS) as table:
        for row in rows:
            table.add(row)
    if tally.rival and tally.cycles.count and tally.rival.cycles.count:
        ratio = tally.rival.cycles.mean / tally.cycles.mean
        print(
            plain(
                f"On average {rows[1]['routine']} takes {ratio:.3g} times the cycles of {rows[0]['routine']}."
            )
        )
    for caller, each, row in zip(callers, tallies, rows, strict=True):
        if each.slowest is not None:
            print("\n" + plain(f"Cycles of {row['routine']}") if tally.rival else "")
            print(histogram_text(each.cycles))
            print(f"slowest: {show_values(each.slowest)}")
            print(plain(f"  {debug_command(caller, Start(each.slowest))}"))
            print(plain(f"clobbers: {', '.join(each.clobbered) or 'nothing'}"))
    readings.print()


def _verdict(tally: CallTally, is_expected: bool) -> str:
    calls = counted(tally.trials, "call")
    if tally.wrong:
        unfinished = max(tally.unfinished, tally.rival.unfinished if tally.rival else 0)
        parts = [f"{unfinished:,} did not return"] if unfinished else []
        parts += [f"the two routines disagree on {tally.disagreeing:,}"] if tally.disagreeing else []
        return f"{tally.wrong:,} of {calls} wrong" + (f": {'; '.join(parts)}" if parts else "")
    if tally.rival:
        return f"The two routines agree on all {calls}" + (", and are right" if is_expected else "")
    return (
        f"{calls}, {'all right' if is_expected else 'all returned; with no --expect, no output was checked'}"
    )


def _figures(caller: Caller, tally: CallTally) -> dict[str, Any]:
    """The cycles are those of the calls that returned."""
    cycles, entry = tally.cycles, caller.target.entry
    figures = cycle_figures(cycles)
    figures["mean_microseconds"] = cycles.mean * 1e6 / caller.target.platform.board.clock_hz
    row = {
        "routine": caller.names.get(entry, f"${entry:04X}"),
        "cpu": caller.cpu.name,
        "unfinished": tally.unfinished,
    }
    return row | (figures if cycles.count else dict.fromkeys(figures))


def _details(caller: Caller, tally: CallTally) -> dict[str, Any]:
    extras = {
        "histogram": histogram(tally.cycles),
        "slowest": json_values(tally.slowest),
        "clobbered": tally.clobbered,
    }
    return _figures(caller, tally) | extras
