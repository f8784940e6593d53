"""The result of a comparison: its columns, the bars under the table, and the plot."""

from collections.abc import Sequence
from typing import Any

from emulator.support import duration, frequency
from harness.experiments import Figure, Series
from workbench.output import counts
from workbench.output.tables import Column
from workbench.output.text import bar

Row = dict[str, Any]

_BAR_WIDTH = 30
_WIDE_RATIO = 20  # past this, a plot's axis is logarithmic
_BESTS = {
    "mean_microseconds": "Fastest on average",
    "max_microseconds": "Fastest at worst",
    "mean_cycles": "Fewest cycles",
    "rom_bytes": "Least ROM",
    "ram_bytes": "Least RAM",
}

COLUMNS = [
    Column("label", "decoder"),
    Column("cpu", "CPU"),
    Column("clock_hz", "MHz", lambda hertz: f"{hertz / 1e6:g}"),
    Column("mean_cycles", "cycles", "{:,.0f}"),
    Column("max_cycles", "at most"),
    Column("mean_microseconds", "µs", "{:,.1f}"),
    Column("max_microseconds", "at most", "{:,.1f}"),
    Column("rom_bytes", "ROM"),
    Column("ram_bytes", "RAM"),
    Column("miscorrected", "wrong", optional=True),
    *(Column(outcome, optional=True) for outcome in ("ambiguous", "failed")),
    *counts.UNFINISHED_COLUMNS,
]


def _timed(rows: Sequence[Row]) -> list[Row]:
    """The rows, fastest first. A decoder that did not always return has no true mean, and takes no place."""
    finished = [row for row in rows if not row["timed_out"]]
    return sorted(finished, key=lambda row: row["mean_microseconds"])


def summary(rows: Sequence[Row]) -> str:
    """A bar for each mean time, and who is best at what."""
    timed = _timed(rows)
    if len(timed) < 2:
        return ""
    width, lines = max(len(row["label"]) for row in timed), [""]
    for row in timed:
        drawn = bar(row["relative_time"] / timed[-1]["relative_time"], _BAR_WIDTH)
        time = duration(float(f"{row['mean_microseconds']:.4g}"))
        lines.append(f"{row['label']:<{width}}  {drawn}  {time:>9}  {row['relative_time']:6.2f}x")
    lines.append("")
    for key, title in _BESTS.items():
        least = min(row[key] for row in timed)
        best = [row["label"] for row in timed if row[key] == least]
        lines.append(f"{title + ':':<20}{', '.join(best) if len(best) < len(timed) else 'all the same'}")
    return "\n".join(lines)


def figure(rows: Sequence[Row]) -> Figure:
    def is_wide(key: str) -> bool:
        return bool(timed) and max(row[key] for row in timed) > _WIDE_RATIO * min(row[key] for row in timed)

    timed = _timed(rows)
    return Figure(
        "Time against size",
        "ROM (bytes)",
        "µs a word: mean, fastest and slowest",
        [
            Series(
                f"{row['label']} ({frequency(row['clock_hz'])}, {row['ram_bytes']:,} bytes of RAM)",
                [row["rom_bytes"]],
                [row["mean_microseconds"]],
                "points",
                [row["min_microseconds"]],
                [row["max_microseconds"]],
            )
            for row in timed
        ],
        log_x=is_wide("rom_bytes"),
        log_y=is_wide("mean_microseconds"),
    )
