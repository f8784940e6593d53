"""Tallies as columns and histograms, for `sweep`, `ber`, `stream` and `results`."""

from collections.abc import Mapping
from typing import Any

from emulator.support import frequency
from harness import Decoder, Distribution, Tally
from harness.calls import decoder_arguments
from harness.decoding import Measure
from harness.experiments import Job, histogram
from workbench.arguments.words import replay_command
from workbench.output.decodings import decoding_rows, decoding_table, describe_decoding
from workbench.output.tables import Column
from workbench.output.text import bar

_BAR_WIDTH = 36

UNFINISHED_COLUMNS = [
    Column("timed_out", "no return", optional=True),
    Column("crashed", "of which crashed", optional=True),
]
OUTCOME_COLUMNS = [
    Column("trials"),
    Column("correct"),
    *(Column(outcome, optional=True) for outcome in ("miscorrected", "ambiguous", "failed")),
    *UNFINISHED_COLUMNS,
]
_COUNT_HEADINGS = {"bit_errors": "bad bits", "miscorrected": "undetected"}


def rate_columns(axis: str, measure: Measure, is_counted: bool = True) -> list[Column]:
    """Rare errors are not counted. The rows must have been through `for_text`."""

    def rate(value: float) -> str:
        return f"{value:.2e}" if value else "0"

    counts = [Column("word_errors", "bad words"), *UNFINISHED_COLUMNS]
    if measure.errors in _COUNT_HEADINGS:
        counts.append(Column(measure.errors, _COUNT_HEADINGS[measure.errors], spare=measure.key == "ber"))
    return [
        Column("ebn0", "Eb/N0 dB") if axis == "ebn0" else Column("p"),
        Column("channel_ber", "raw BER", "{:.2e}", spare=True),
        Column("trials"),
        *(counts if is_counted else ()),
        Column(measure.key, measure.key.upper(), rate),
        Column(
            "interval",
            "95% interval",
            lambda ends: f"{ends[0]:.2e}..{ends[1]:.2e}" if ends[0] else f"below {ends[1]:.1e}",
        ),
        Column(f"{measure.key}_theory", "theory", rate, optional=True),
        Column("mean_cycles", "mean cycles", "{:,.1f}", spare=True),
        Column("bit_rate", "bit/s", "{:,.0f}", spare=True),
    ]


def for_text(row: Mapping[str, Any], measure: Measure) -> dict[str, Any]:
    return {**row, "interval": [row[key] for key in measure.keys[1:]]}


def notable_trials(job: Job, tally: Tally) -> dict[str, Any]:
    """The trials worth a look, by number and as commands to paste."""
    found: dict[str, Any] = {}
    for name in ("slowest", "first_wrong", "first_unfinished"):
        number = found[f"{name}_trial"] = getattr(tally, name)
        found[name] = None if number is None else replay_command("decode", job.decoder, job.trial(number))
    return found


def show_trial(job: Job, number: int, *, json: bool, csv: bool) -> None:
    """Replays one trial alone."""
    decoder, trial = job.decoder, job.trial(number)
    results = decoder.decode(trial.received)
    table = decoding_table(decoder, json=json, csv=csv)
    if table.is_text:
        table.note(f"{job.label}, trial {number:,}", "bold")
        print(describe_decoding(decoder, results, 0, trial.messages))
        table.note(f"\n{replay_command('debug', decoder, trial)}")
    else:
        rows = decoding_rows(decoder, results, trial.messages)
        table.add_many({"trial": [number], **rows, "command": [replay_command("decode", decoder, trial)]})


def histogram_text(cycles: Distribution) -> str:
    bins = histogram(cycles)
    labels = [f"{low:,}" if low == high else f"{low:,}..{high:,}" for low, high, _ in bins]
    most, width = max(count for _, _, count in bins), max(map(len, labels))
    lines = []
    for label, (_, _, count) in zip(labels, bins, strict=True):
        lines.append(f"  {label:>{width}}  {bar(count / most, _BAR_WIDTH)}  {count:>{len(f'{most:,}')},}")
    return "\n".join(lines)


def decoder_heading(decoder: Decoder) -> str:
    name, code = " ".join([decoder.name, *decoder_arguments(decoder)]), decoder.code
    machine = f"{decoder.firmware.cpu} at {frequency(decoder.clock_hz)}"
    return f"{name}: {code} code of rate {code.rate:.3g}, {machine}"
