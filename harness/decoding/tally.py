"""Counts that add up. Workers, resuming and merging all come down to adding tallies; rates are derived."""

import math
from dataclasses import dataclass, field, fields
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from emulator import InputError
from emulator.support import check_probability, checked_methods, unknown
from harness.bits import Counts

OUTCOMES = ("correct", "miscorrected", "ambiguous", "failed", "timed_out", "crashed")
_PERCENTILES = (50, 90, 99)


def _nothing() -> Counts:
    return np.zeros(0, np.int64)


@checked_methods
@dataclass(frozen=True, eq=False)
class Distribution:
    """How often each integer was seen. An empty one reports 0 for every figure."""

    values: Counts = field(default_factory=_nothing)  # those that were seen, in rising order
    counts: Counts = field(default_factory=_nothing)  # how often each of them was

    @classmethod
    def of(cls, samples: Counts) -> "Distribution":
        """The distribution of an array of integers."""
        if not len(samples := samples.ravel()):
            return cls()
        low, high = int(samples.min()), int(samples.max())
        if low == high:
            return cls(np.array([low]), np.array([len(samples)]))
        if high - low > 8 * len(samples):
            return cls(*np.unique(samples, return_counts=True))
        counts = np.bincount(samples - low)
        seen = np.flatnonzero(counts)
        return cls(seen + low, counts[seen])

    def __add__(self, other: "Distribution") -> "Distribution":
        if np.array_equal(self.values, other.values):
            return Distribution(self.values, self.counts + other.counts)
        values = np.concatenate([self.values, other.values])
        order = np.argsort(values, kind="stable")  # a merge of two sorted runs
        values = values[order]
        firsts = np.flatnonzero(np.diff(values, prepend=values[0] - 1))
        counts = np.concatenate([self.counts, other.counts])[order]
        return Distribution(values[firsts], np.add.reduceat(counts, firsts))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Distribution) and self.as_dict() == other.as_dict()

    def __repr__(self) -> str:
        return f"Distribution(count={self.count}, min={self.min}, mean={self.mean:g}, max={self.max})"

    def as_dict(self) -> dict[int, int]:
        """The count of each value."""
        return dict(zip(self.values.tolist(), self.counts.tolist(), strict=True))

    @property
    def count(self) -> int:
        """The number of samples."""
        return int(self.counts.sum())

    @property
    def total(self) -> int:
        """The sum of the samples."""
        return sum(value * count for value, count in self.as_dict().items())

    @property
    def min(self) -> int:
        """The least sample."""
        return int(self.values[0]) if len(self.values) else 0

    @property
    def max(self) -> int:
        """The greatest sample."""
        return int(self.values[-1]) if len(self.values) else 0

    @property
    def mean(self) -> float:
        """The mean of the samples."""
        return self.total / (self.count or 1)

    @property
    def std(self) -> float:
        """The standard deviation of the samples."""
        return math.sqrt(float(((self.values - self.mean) ** 2 * self.counts).sum()) / (self.count or 1))

    def percentile(self, percent: float) -> int:
        """The least value that at least `percent` per cent of the samples do not exceed."""
        if not 0 <= percent <= 100:
            raise InputError(f"percent must be from 0 to 100, not {percent:g}")
        if not len(self.values):
            return 0
        return int(self.values[np.cumsum(self.counts).searchsorted(math.ceil(percent * self.count / 100))])


@checked_methods
@dataclass(frozen=True, repr=False)
class Tally:
    """The outcomes of some trials. Tallies add up. Cycles and values are those of the calls that returned.

    >>> both = Tally(trials=90, correct=90) + Tally(trials=10, correct=8, failed=2, first_wrong=93)
    >>> both.wer, both.first_wrong
    (0.02, 93)
    """

    trials: int = 0  # words decoded; the next six counts add up to this
    correct: int = 0  # one answer, and it was the message that was sent
    miscorrected: int = 0  # one answer, but a wrong one
    ambiguous: int = 0  # several answers, equally near
    failed: int = 0  # the firmware gave up
    timed_out: int = 0  # the call was cut off at `max_cycles`
    crashed: int = 0  # it ended in a bus fault, an undefined instruction or a halt
    message_bits: int = 0  # in all the trials
    bit_errors: int = 0  # the wrong ones among them, after decoding
    squared_bit_errors: int = 0  # the sum of each trial's squared, for `ber_interval`
    channel_bits: int = 0  # the bits of all the codewords
    channel_bit_errors: int = 0  # those that arrived wrong
    cycles: Distribution = field(default_factory=Distribution)  # by the decoder's timer, if it has one
    call_cycles: Distribution = field(default_factory=Distribution)  # from entry through return
    values: dict[str, Distribution] = field(default_factory=dict)  # the decoder's other outputs, by name
    slowest: int | None = None  # the number of the first trial that took the most cycles
    first_wrong: int | None = None  # that of the first that was not correct
    first_unfinished: int | None = None  # that of the first that timed out or crashed

    def __add__(self, other: "Tally") -> "Tally":
        def earliest(name: str) -> int | None:
            return min({getattr(self, name), getattr(other, name)} - {None}, default=None)

        special: dict[str, Any] = {name: earliest(name) for name in ("first_wrong", "first_unfinished")}
        special["slowest"] = (
            earliest("slowest")
            if self.cycles.max == other.cycles.max
            else max(self, other, key=lambda tally: tally.cycles.max).slowest
        )
        special["values"] = {
            name: self.values.get(name, Distribution()) + other.values.get(name, Distribution())
            for name in self.values | other.values
        }
        summed = (each.name for each in fields(self) if each.name not in special)
        return Tally(**special, **{name: getattr(self, name) + getattr(other, name) for name in summed})

    def __repr__(self) -> str:
        counts = [f"{count:,} {name}" for name in OUTCOMES if (count := getattr(self, name))]
        cycles = f"{self.cycles.min:,} to {self.cycles.max:,} cycles, mean {self.cycles.mean:,.1f}"
        rates = f"WER {self.wer:.3g}, BER {self.ber:.3g}"
        return f"<Tally of {self.trials:,} trials: {', '.join(counts) or 'none'}; {rates}; {cycles}>"

    @property
    def word_errors(self) -> int:
        """The trials that did not end with the one right answer, flagged or not."""
        return self.trials - self.correct

    @property
    def wer(self) -> float:
        """The word error rate."""
        return self.word_errors / (self.trials or 1)

    @property
    def ber(self) -> float:
        """The error rate of message bits, after decoding."""
        return self.bit_errors / (self.message_bits or 1)

    @property
    def uer(self) -> float:
        """The undetected error rate: the share of the trials that were miscorrected."""
        return self.miscorrected / (self.trials or 1)

    @property
    def channel_ber(self) -> float:
        """The error rate of channel bits, before decoding."""
        return self.channel_bit_errors / (self.channel_bits or 1)

    def wer_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The Wilson confidence interval of `wer`."""
        return _wilson(self.wer, self.trials, confidence)

    def uer_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The Wilson confidence interval of `uer`."""
        return _wilson(self.uer, self.trials, confidence)

    def ber_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """A confidence interval of `ber`.

        Bit errors come in bunches, so it counts only as many independent bits as their variance implies.
        """
        if not 0 < self.ber < 1:
            return _wilson(self.ber, self.trials, confidence)
        variance = (self.squared_bit_errors - self.bit_errors**2 / self.trials) / self.message_bits**2
        independent = self.ber * (1 - self.ber) / variance if variance > 0 else self.trials
        return _wilson(self.ber, min(independent, self.message_bits), confidence)

    def row(self) -> dict[str, Any]:
        """Its figures, under the keys that the commands print. A list of these makes a data frame.

        `timed_out` is every call that did not return. The cycles are None if no call did.
        """
        row = {name: getattr(self, name) for name in ("trials", "bit_errors", "word_errors")}
        for measure in MEASURES.values():
            row |= measure.figures(measure.estimate(self))
        return row | {"channel_ber": self.channel_ber} | outcome_row(self)

    def to_plain(self) -> dict[str, Any]:
        """The counts as lists and dictionaries, for JSON."""

        def plain(value: Any) -> Any:
            if isinstance(value, Distribution):
                return [value.values.tolist(), value.counts.tolist()]
            return {name: plain(each) for name, each in value.items()} if isinstance(value, dict) else value

        return {each.name: plain(getattr(self, each.name)) for each in fields(self)}

    @classmethod
    def from_plain(cls, data: dict[str, Any]) -> "Tally":
        """The inverse of `to_plain`."""

        def rich(value: Any) -> Any:
            if isinstance(value, list):
                return Distribution(*(np.array(part, np.int64) for part in value))
            return {name: rich(each) for name, each in value.items()} if isinstance(value, dict) else value

        try:
            return cls(**rich(data))
        except (TypeError, ValueError) as error:
            raise InputError(f"these are not the counts of a tally: {error}") from None


class Estimate(NamedTuple):
    rate: float
    low: float  # this and `high` are the ends of a confidence interval
    high: float


class Measure(NamedTuple):
    """One kind of error that a curve can show."""

    key: str  # of its rate, in a row and in a Tally
    errors: str  # of its count, likewise
    label: str

    def estimate(self, tally: Tally, confidence: float = 0.95) -> Estimate:
        return Estimate(getattr(tally, self.key), *getattr(tally, f"{self.key}_interval")(confidence))

    @property
    def keys(self) -> tuple[str, str, str]:
        return self.key, f"{self.key}_low", f"{self.key}_high"

    def figures(self, estimate: Estimate) -> dict[str, float]:
        return dict(zip(self.keys, estimate, strict=True))


MEASURES = {
    "bit": Measure("ber", "bit_errors", "bit error rate"),
    "word": Measure("wer", "word_errors", "word error rate"),
    "undetected": Measure("uer", "miscorrected", "undetected error rate"),
}


def measure_named(name: str) -> Measure:
    if (measure := MEASURES.get(name.strip().lower())) is None:
        raise unknown("measure", name, MEASURES)
    return measure


def outcomes(tally: Tally) -> dict[str, int]:
    """`timed_out` is every call that did not return, so that the first five outcomes add up to `trials`."""
    counts = {name: getattr(tally, name) for name in ("trials", *OUTCOMES)}
    return counts | {"timed_out": tally.timed_out + tally.crashed}


def cycle_figures(cycles: Distribution) -> dict[str, float]:
    figures = {"min_cycles": cycles.min, "mean_cycles": cycles.mean}
    figures |= {f"p{percent}_cycles": cycles.percentile(percent) for percent in _PERCENTILES}
    return figures | {"max_cycles": cycles.max}


def outcome_row(tally: Tally) -> dict[str, Any]:
    """The outcomes, the cycles, and the mean of each other output."""
    cycles, calls = tally.cycles, tally.call_cycles
    figures = cycle_figures(cycles) | {"mean_call_cycles": calls.mean, "max_call_cycles": calls.max}
    means = {f"mean_{name}": values.mean if values.count else None for name, values in tally.values.items()}
    return (
        outcomes(tally)
        | (figures if cycles.count else dict.fromkeys(figures))
        | {key: mean for key, mean in means.items() if key not in figures}
    )


def _wilson(rate: float, samples: float, confidence: float) -> tuple[float, float]:
    check_probability("confidence", confidence, below_one=True)
    if not samples:
        return 0.0, 1.0
    spread = NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / samples
    centre = rate + spread / 2
    half = math.sqrt(spread * (rate * (1 - rate) + spread / 4))
    return (centre - half) / (1 + spread) if rate else 0.0, min(1.0, (centre + half) / (1 + spread))
