"""Sorts a store's records into curves and sweeps, pools them, and plots them."""

import json
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from emulator import InputError
from emulator.support import unknown
from firmware import spell_options
from harness.channels import channel_kinds, make_channel
from harness.codes import make_code
from harness.decoding.tally import Measure
from harness.experiments.plots.error_rates import (
    Rows,
    cycles_series,
    measured_series,
    raw_series,
    theory_series,
)
from harness.experiments.plots.figures import Figure, Series
from harness.experiments.references import uncoded
from harness.experiments.rows import channel_text, rate_row, sweep_row
from harness.experiments.store.database import Record
from harness.experiments.store.legacy import LEAK, standing
from harness.progress import Notice, ignore

_VARYING = {"point", "errors", "erasures", "burst", "planned"}


def of_decoder(found: list[Record], name: str | None) -> list[Record]:
    if name is None:
        return found
    if chosen := [record for record in found if Path(record.description["decoder"]) == Path(name)]:
        return chosen
    raise unknown("decoder", name, sorted({record.description["decoder"] for record in found}))


def _identity(record: Record, ignored: set[str]) -> str:
    """What tells a record from others. The firmware's hash names the decoder, and not its folder."""
    kept = {key: value for key, value in record.description.items() if key not in ignored | {"decoder"}}
    return json.dumps(kept, sort_keys=True)


def pooled(found: list[Record]) -> list[Record]:
    pools: dict[str, Record] = {}
    for record in found:
        if record.description["kind"] != "ber":
            pools[record.key] = record
            continue
        identity = _identity(record, {"seed"})
        tally = pools[identity].tally + record.tally if identity in pools else record.tally
        pools[identity] = replace(record, description=record.description | {"seed": None}, tally=tally)
    return list(pools.values())


def grouped(found: list[Record]) -> list[list[Record]]:
    """The records of each curve or sweep, in order."""

    def order(record: Record) -> list[float]:
        return [record.description.get(key) or 0 for key in ("point", "burst", "errors", "erasures")]

    runs: dict[str, list[Record]] = {}
    for record in found:
        runs.setdefault(_identity(record, _VARYING), []).append(record)
    return [sorted(run, key=order) for run in runs.values()]


def record_row(record: Record) -> dict[str, Any]:
    about = record.description
    row = {key: about[key] for key in ("kind", "decoder", "options", "firmware", "seed")}
    if about["kind"] == "ber":
        row |= {"parameters": about["parameters"]} | rate_row(about, record.tally.row())
        return row | {"standing": standing(about)}
    row |= {key: about[key] for key in ("messages", "patterns")} | sweep_row(about, record.tally)
    return row | {"unfinished": record.tally.trials < (about["planned"] or 0)}


def decoder_label(about: dict[str, Any]) -> str:
    return " ".join([about["decoder"], *spell_options(about["options"])])


def run_details(about: dict[str, Any]) -> list[str]:
    if about["kind"] == "ber":
        what = channel_text(about)
    else:
        what = f"sweep of {about['patterns']} patterns, messages: {about['messages']}"
    seed = "all seeds" if about["seed"] is None else f"seed {about['seed']}"
    if "source" in about:
        what += f" (source {about['source'][:8]})"
    return [what, seed, f"firmware {about['firmware'][:8]}"]


def warning(about: dict[str, Any]) -> str:
    """What a reader must know before trusting these counts, if anything."""
    verdict = standing(about)
    return "" if verdict == "sound" else f"{verdict.upper()}: {LEAK}; run it again"


def stored_figures(
    runs: list[list[Record]], measure: Measure, notice: Notice = ignore
) -> tuple[Figure, Figure]:
    """The error rates and cycles against Eb/N0 or, if there are none, those against an error probability."""
    curves = [run for run in runs if run[0].description["kind"] == "ber"]
    if not curves:
        raise InputError("there is no curve to plot: the command `microcycle ber` can store one")
    axis = min(run[0].description["axis"] for run in curves)
    if len(drawn := [run for run in curves if run[0].description["axis"] == axis]) < len(curves):
        notice("the plot leaves out the curves that are not against Eb/N0")
    abouts = [run[0].description for run in drawn]
    namesakes = Counter(map(decoder_label, abouts))
    differing = [len(set(parts)) > 1 for parts in zip(*map(run_details, abouts), strict=True)]
    series, times, everything = [], [], []
    for run, about in zip(drawn, abouts, strict=True):
        extras = [part for part, differs in zip(run_details(about), differing, strict=True) if differs]
        label = ", ".join([decoder_label(about), *(extras if namesakes[decoder_label(about)] > 1 else [])])
        label += "" if (verdict := standing(about)) == "sound" else f" ({verdict.upper()})"
        rows = [record_row(record) for record in run]
        series.append(measured_series(label, axis, rows, measure))
        times.append(cycles_series(label, axis, rows))
        everything += rows
    if measure.key == "ber":
        series += _uncoded(axis, everything, measure)
    x_label = "Eb/N0 (dB)" if axis == "ebn0" else "channel error rate"
    return (
        Figure("Stored curves", x_label, measure.label, series, log_x=axis == "p", log_y=True),
        Figure("Their cost", x_label, "mean cycles for a word", times, log_x=axis == "p"),
    )


def _uncoded(axis: str, rows: Rows, measure: Measure) -> list[Series]:
    """Against Eb/N0, each built-in channel has a line of its own."""
    if axis == "p":
        return [raw_series(axis, rows)]
    names = sorted({row["channel"] for row in rows} & channel_kinds().keys())
    bare = partial(uncoded, make_code("matrix", rows=["1"]))
    return [
        theory_series(
            "uncoded" if names == ["gaussian"] else f"uncoded, {name}",
            bare,
            make_channel(name, 0),
            rows,
            measure,
        )
        for name in names
    ]
