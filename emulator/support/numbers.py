"""Counts, and lists and ranges of numbers, as people type them. `what` names the value in an error."""

import math
import re
from collections.abc import Callable
from decimal import Decimal, DecimalException
from typing import TypeVar

from emulator.support.errors import InputError

T = TypeVar("T")
MAX_RANGE_POINTS = 10_000
MAX_COUNT = 10**18


def parse_floats(text: str, what: str = "a range") -> list[float]:
    """Reads `0..8`, `0..8:0.5`, or a list of numbers and ranges."""
    return _parse(text, what, float, "numbers such as 4, 0..8, 0..8:0.5 or 1e-3,1e-2")


def parse_ints(text: str, what: str = "a range") -> list[int]:
    return _parse(text, what, _whole, "whole numbers such as 2, 0..3 or 1,4,5")


def parse_count(text: str, what: str) -> int:
    """A count of at least 1, written as 1000000, 1_000_000, 1,000,000 or 1e6."""
    digits = text.replace(",", "") if re.fullmatch(r"\s*\d{1,3}(,\d{3})+\s*", text) else text
    try:
        if (count := _whole(_number(digits))) >= 1:
            return count
    except (ValueError, DecimalException):
        pass
    raise InputError(f"{what} takes a count from 1 to 1e18, such as 5000 or 1e6, not {text!r}")


def _number(text: str) -> Decimal:
    number = Decimal(text.replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError
    return number


def _whole(number: Decimal) -> int:
    if not 0 <= number <= MAX_COUNT or number != int(number):
        raise ValueError
    return int(number)


def _parse(text: str, what: str, convert: Callable[[Decimal], T], form: str) -> list[T]:
    values: list[T] = []
    try:
        for item in re.split(r"[,;\s]+", re.sub(r"\s*(\.\.|:)\s*", r"\1", text).strip(" ,;\t")):
            span, colon, stride = item.partition(":")
            first, dots, last = span.partition("..")
            start, step = _number(first), _number(stride) if colon else Decimal(1)
            stop = _number(last) if dots else start
            if step <= 0 or stop < start or (colon and not dots) or last.startswith("."):
                raise ValueError
            if stop - start >= step * (MAX_RANGE_POINTS - len(values)):
                raise InputError(f"{what}: {text!r} has more than {MAX_RANGE_POINTS:,} points")
            values += [convert(start + index * step) for index in range(int((stop - start) / step) + 1)]
            if 0 < stop - start < step:
                raise InputError(
                    f"{what}: {item!r} is shorter than its step of {step}; write {span}:STEP, or a list"
                )
    except InputError:
        raise
    except (ValueError, DecimalException):
        raise InputError(f"{what} takes {form}, not {text!r}") from None
    return list(dict.fromkeys(values))


def check_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"a seed cannot be negative: {seed}").concerning("seed")


def check_probability(name: str, value: float, below_one: bool = False) -> None:
    if not 0 <= value <= 1 or (below_one and value == 1):
        raise InputError(f"{name} is a probability, from 0 to {'below ' * below_one}1, not {value:g}")
