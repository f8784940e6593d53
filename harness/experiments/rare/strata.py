"""Rare errors with hard decisions: a sweep for each number of errors, weighed by the chance of that number.

The sweeps do not depend on the noise, so the points of a curve share them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from emulator.support import counted
from harness import bits
from harness.bits import Floats, symbol_noun
from harness.channels import theory
from harness.channels.independent import Independent
from harness.codes.distance import distance
from harness.decoding.decoder import Decoder
from harness.decoding.received import Received, Trials
from harness.decoding.tally import MEASURES, Distribution, Estimate, Measure, Tally
from harness.experiments.jobs import Job
from harness.experiments.patterns import Scattered
from harness.experiments.rare.weighed import Weighed
from harness.experiments.references import radius
from harness.experiments.runner import Runner

_FIRST_SAMPLE = 16
_LEAST_SWEEP = 256  # so that a few patterns each meet many messages
_SWEEP_FROM = 16  # every pattern is tried, once that costs no more than this many times the sample so far
_NARROW_ENOUGH = 0.02  # the width of an interval, as a share of the rate
_ROUNDING = 1e-9  # an interval that has no other width must allow for that of the arithmetic
_UNTRIED_WEIGHT = 50  # what is not tried is left out of the rate, so it counts for more than other doubts


class WeightSweep(Job):
    """Random messages with one number of wrong digits: every pattern, or a stretch of a sample."""

    def __init__(self, decoder: Decoder, patterns: Scattered, stretch: range | None, seed: int) -> None:
        super().__init__(decoder, seed)
        self._patterns, self._stretch, self._smallest = patterns, stretch, _FIRST_SAMPLE
        self._first = stretch.start if stretch else 0
        self.total = stretch.stop if stretch else _full_sweep(patterns)

    @property
    def conditions(self) -> dict[str, Any]:
        digit = symbol_noun(self._patterns.symbol_bits)
        return {
            "kind": "sweep",
            **{"errors": self._patterns.errors, "erasures": 0, "burst": None, "messages": "random"},
            "patterns": f"{'sampled' if self._stretch else 'all'} {digit}",
            "planned": None if self._stretch else self.total,
        }

    @property
    def label(self) -> str:
        return f"{self.decoder.name}, errors={self._patterns.errors}"

    def _make(self, numbers: range, rng: np.random.Generator) -> Trials:
        code, patterns = self.decoder.code, self._patterns
        messages = code.random_messages(rng, len(numbers))
        if self._stretch:
            errors, _ = patterns.sample(rng, len(numbers))
        else:
            errors, _ = patterns.numbered(np.arange(numbers.start, numbers.stop) % patterns.count)
        codewords = code.encode(messages)
        words = codewords ^ bits.regroup(errors, patterns.symbol_bits, code.symbol_bits, code.n)
        return Trials(messages, codewords, Received.hard(words, code.symbol_bits, self.decoder.soft))


def _full_sweep(patterns: Scattered) -> int:
    return -(-_LEAST_SWEEP // patterns.count) * patterns.count


@dataclass(frozen=True)
class _Stratum:
    """What has been tried of the words that have one number of errors."""

    patterns: Scattered
    tally: Tally
    is_swept: bool = False  # every pattern has been tried
    sampled: int = 0

    def estimate(self, measure: Measure, confidence: float, harmless: int) -> Estimate:
        """Up to `harmless` errors, a sample in which nothing went wrong counts as much as a full sweep."""
        estimate = measure.estimate(self.tally, confidence)
        is_sure = self.is_swept or (self.tally.trials and self.patterns.errors <= harmless)
        return Estimate(*[estimate.rate] * 3) if is_sure and estimate.rate in (0, 1) else estimate


class Strata:
    """Measures one decoder on channels whose digits are all bits, or all symbols."""

    def __init__(self, decoder: Decoder, digits: Independent, seed: int, runner: Runner) -> None:
        self._patterns = cache(partial(Scattered, digits.length, digits.width, erasures=0))
        self._run: Callable[[Scattered, range | None], Tally] = cache(
            lambda patterns, stretch: runner.run(WeightSweep(decoder, patterns, stretch, seed))
        )
        # The errors that the code's distance makes harmless, if the firmware is right.
        least, corrected = distance(decoder.code) or 1, radius(decoder) or 0
        self._harmless = dict.fromkeys(MEASURES.values(), corrected)
        self._harmless[MEASURES["undetected"]] = least - 1 - corrected

    def measure(self, digits: Independent, measure: Measure, trials: int) -> Weighed:
        """Spends up to half of the trials on what should be harmless, and the rest on the widest doubt."""
        chances = theory.binomial(digits.length, digits.p)
        strata = self._checked(max(self._harmless.values()), trials // 2)
        left = trials - sum(each.tally.trials for each in strata.values())
        while left:
            terms = self._terms(strata, chances, measure, 0.95)
            terms[2, np.delete(np.arange(len(chances)), list(strata))] *= _UNTRIED_WEIGHT
            rate, low, high = _sum(terms, strata)
            if strata and high - low <= _NARROW_ENOUGH * rate:
                break
            weight = int((terms[2] - terms[1]).argmax())
            before = strata.get(weight, _Stratum(self._patterns(weight), Tally()))
            strata[weight] = self._refined(before, left)
            left -= strata[weight].tally.trials - before.tally.trials

        def estimate(measure: Measure, confidence: float) -> Estimate:
            rate, low, high = _sum(self._terms(strata, chances, measure, confidence), strata)
            return Estimate(min(rate, 1.0), low * (1 - _ROUNDING), min(high * (1 + _ROUNDING), 1.0))

        def mean(cycles: Callable[[Tally], Distribution]) -> float | None:
            tried = [(chances[weight], cycles(each.tally)) for weight, each in strata.items()]
            total = sum(chance for chance, each in tried if each.count)
            return float(sum(chance * each.mean for chance, each in tried) / total) if total else None

        return Weighed(
            "weights",
            trials - left,
            estimate,
            digits.bit_error_rate,
            mean(lambda tally: tally.cycles),
            mean(lambda tally: tally.call_cycles),
            self._assumption(strata),
        )

    def _checked(self, heaviest: int, trials: int) -> dict[int, _Stratum]:
        strata = {}
        for weight in range(heaviest + 1 if trials > heaviest else 0):
            patterns, share = self._patterns(weight), trials // (heaviest + 1 - weight)
            if _full_sweep(patterns) <= share:
                strata[weight] = _Stratum(patterns, self._run(patterns, None), True)
            else:
                share = 1 << share.bit_length() - 1  # a chunk ends there, so the sample can be extended
                strata[weight] = _Stratum(patterns, self._run(patterns, range(share)), sampled=share)
            trials -= strata[weight].tally.trials
        return strata

    def _refined(self, stratum: _Stratum, most: int) -> _Stratum:
        patterns, done = stratum.patterns, stratum.sampled
        if not stratum.is_swept and _full_sweep(patterns) <= min(most, _SWEEP_FROM * done):
            return replace(stratum, tally=stratum.tally + self._run(patterns, None), is_swept=True)
        stretch = range(done, min(max(2 * done, _FIRST_SAMPLE), done + most))
        return replace(stratum, tally=stratum.tally + self._run(patterns, stretch), sampled=stretch.stop)

    def _terms(
        self, strata: dict[int, _Stratum], chances: Floats, measure: Measure, confidence: float
    ) -> Floats:
        """What each number of errors adds to the rate, and the least and most that it may add."""
        terms: Floats = np.array([[0.0], [0.0], [1.0]]) * chances
        for weight, stratum in strata.items():
            terms[:, weight] = stratum.estimate(measure, confidence, self._harmless[measure])
            terms[:, weight] *= chances[weight]
        return terms

    def _assumption(self, strata: dict[int, _Stratum]) -> str:
        text, said = "an error pattern fares alike on every message", -1
        for name, harm in (("word", "are always corrected"), ("undetected", "are never miscorrected")):
            measure = MEASURES[name]
            clean = (weight for weight, each in strata.items() if not getattr(each.tally, measure.errors))
            sampled = [
                each for each in clean if each <= self._harmless[measure] and not strata[each].is_swept
            ]
            if max(sampled, default=-1) > said:
                said = max(sampled)
                text += f", and that words with up to {counted(said, 'error')} {harm}, as in a sample"
        return text


def _sum(terms: Floats, strata: dict[int, _Stratum]) -> Estimate:
    """The strata are independent, so their doubts add as squares. What was not tried may all go wrong."""
    rates, lows, highs = terms[:, list(strata)]
    rate, untried = float(rates.sum()), float(np.delete(terms[2], list(strata)).sum())
    below, above = math.hypot(*(rates - lows)), math.hypot(*(highs - rates))
    return Estimate(rate, max(rate - below, 0.0), rate + above + untried)
