"""Compares decoders, or the options of one, on the same words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from emulator import InputError
from emulator.support import checked, counted_each
from harness.channels.base import Channel
from harness.codes.distance import correctable
from harness.decoding.decoder import Decoder
from harness.decoding.footprint import ram_bytes
from harness.decoding.tally import Tally, outcomes
from harness.experiments.comparisons.measuring import Timing, run_file, run_jobs, share_a_code
from harness.experiments.comparisons.variants import Variant, load_variants
from harness.experiments.jobs import Job, Transmission
from harness.experiments.sweeps import Sweep
from harness.progress import Notice, Progress, ignore

DEFAULT_WORDS = 2000


@dataclass(frozen=True)
class Measurement:
    """How one decoder did in a comparison. Its cycles run from entry through return."""

    label: str  # its name, and the options that tell it from the others
    decoder: Decoder  # as it was loaded
    tally: Tally  # its outcomes; the cycles are in `call_cycles`
    ram_bytes: int  # what its inputs, variables and stack took
    knows_messages: bool  # False for a file that does not say what was sent: nothing then counts as wrong

    @property
    def mean_microseconds(self) -> float | None:
        """The mean time for a word, or None if some call did not return."""
        if self.tally.timed_out or self.tally.crashed:
            return None
        return 1e6 * self.tally.call_cycles.mean / self.decoder.clock_hz


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`."""

    measurements: tuple[Measurement, ...]  # one for each decoder and choice of options
    source: str  # where the words came from, as a phrase
    same_words: bool  # False if the codes differ, so that each decoder had codewords of its own

    def rows(self) -> list[dict[str, Any]]:
        """The figures of each measurement, under the keys that the command `compare` prints."""
        fastest = min(filter(None, (each.mean_microseconds for each in self.measurements)), default=1.0)
        return [_row(each, fastest) for each in self.measurements]


@checked
def compare(
    decoders: str | PathLike[str] | Sequence[str | PathLike[str]],
    options: Mapping[str, object] | None = None,
    *,
    errors: int | Sequence[int] | None = None,
    erasures: int | Sequence[int] | None = None,
    channels: Sequence[Channel] = (),
    file: str | PathLike[str] | None = None,
    trials: int = DEFAULT_WORDS,
    seed: int = 0,
    engine: str = "auto",
    workers: int | None = None,
    progress: Progress = ignore,
    notice: Notice = ignore,
) -> Comparison:
    """Times decoders, given by name or folder. An option with a list of values, or "all", gives a row each.

    They get `trials` words for each count of errors and erasures, or for each channel, or else the words of
    a file. By default the words have from no errors to as many as the code corrects.

    >>> [each.label for each in compare("carleton", {"cpu": ["6809", "6502"]}, trials=10).measurements]
    ['carleton cpu=6809', 'carleton cpu=6502']
    """
    names = [decoders] if isinstance(decoders, str | PathLike) else decoders
    if not names:
        raise InputError("there is no decoder to compare")
    if bool(channels) + (errors is not None or erasures is not None) + (file is not None) > 1:
        raise InputError("take the words from one of: errors and erasures, a channel, or a file").concerning(
            "errors", "channel", "input"
        )
    erased = _counts(erasures)
    erasing = any(erased) or any(channel.erases for channel in channels)
    variants = load_variants(names, options or {}, engine, erasing, notice)
    loaded = [variant.decoder for variant in variants]
    if file is not None:
        timings, source = run_file(loaded, Path(file), workers, progress, notice), f"from {file}"
    else:
        is_default = errors is None and erasures is None and not channels
        wrong = _usual_errors(loaded) if is_default else _counts(errors)
        jobs = [_jobs(decoder, channels, wrong, erased, trials, seed) for decoder in loaded]
        timings = [
            run_jobs(own, workers, each.label, progress) for each, own in zip(variants, jobs, strict=True)
        ]
        source = f"{_source(channels, wrong, erased)}, seed {seed}"
    measurements = tuple(_measurement(*each) for each in zip(variants, timings, strict=True))
    return Comparison(measurements, source, file is not None or share_a_code(loaded))


def _usual_errors(decoders: Sequence[Decoder]) -> list[int]:
    """From none to as many as all the codes correct. That is one, for a code of unknown distance."""
    known = (correctable(decoder.code) for decoder in decoders)
    return list(range(1 + min(1 if most is None else most for most in known)))


def _counts(given: int | Sequence[int] | None) -> list[int]:
    return list(given) or [0] if isinstance(given, Iterable) else [given or 0]


def _measurement(variant: Variant, timing: Timing) -> Measurement:
    used = ram_bytes(variant.decoder, (word for _, word in timing.samples))
    return Measurement(variant.label, variant.decoder, timing.tally, used, timing.is_marked)


def _jobs(
    decoder: Decoder, channels: Sequence[Channel], wrong: list[int], erased: list[int], count: int, seed: int
) -> list[Job]:
    """A job's words depend only on the code and the seed, so decoders of one code get the same."""
    if channels:
        return [Transmission(decoder, channel, count, seed) for channel in channels]
    return [Sweep(decoder, each, gone, patterns=count, seed=seed) for each in wrong for gone in erased]


def _source(channels: Sequence[Channel], wrong: list[int], erased: list[int]) -> str:
    if channels:
        points = ", ".join(f"{channel.point:g}" for channel in channels)
        return f"at Eb/N0 = {points} dB" if channels[0].axis == "ebn0" else f"at p = {points}"
    return f"with {counted_each(wrong, 'error')}" + (
        f" and {counted_each(erased, 'erasure')}" if any(erased) else ""
    )


def _row(measurement: Measurement, fastest: float) -> dict[str, Any]:
    decoder, tally = measurement.decoder, measurement.tally
    calls = tally.call_cycles
    cycles = {"min": calls.min, "mean": calls.mean, "max": calls.max}
    times = {f"{which}_cycles": count for which, count in cycles.items()}
    times |= {f"{which}_microseconds": 1e6 * count / decoder.clock_hz for which, count in cycles.items()}
    return {
        "label": measurement.label,
        "name": decoder.name,
        "options": decoder.options,
        "cpu": decoder.firmware.cpu,
        "clock_hz": decoder.clock_hz,
        **outcomes(tally),
        **({} if measurement.knows_messages else {"correct": None, "miscorrected": None}),
        **(times if calls.count else dict.fromkeys(times)),
        "rom_bytes": decoder.firmware.rom_bytes,
        "table_bytes": decoder.firmware.table_bytes,
        "ram_bytes": measurement.ram_bytes,
        "relative_time": measurement.mean_microseconds and measurement.mean_microseconds / fastest,
    }
