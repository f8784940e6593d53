"""Recorded samples, and the quantiser that turns them into a soft decoder's levels."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from emulator import InputError
from emulator.support import checked, counted, note_input, quoted
from harness.bits import Floats, Words
from harness.decoding.received import TOP_LEVEL
from harness.decoding.textlines import TextLines, opened
from harness.decoding.wordfile import MAX_TITLE_ROWS
from harness.progress import Notice, ignore

STEP = 2 / 15
_AT_ONCE = 1 << 18  # samples
_COMMENT = re.compile(r"#(?![A-Z¡¿#])|//|```")  # but not a spreadsheet's #N/A or ####
_WORD = re.compile(r"(?!nan|inf)[^\W\d_]", re.I)


def check_step(step: float) -> None:
    if not 0 < step <= 2:
        raise InputError(f"step must be above 0 and at most 2, not {step:g}")


def thresholds(step: float) -> list[float]:
    """The sample at which each level from 1 up begins."""
    return [(level - 8) * step for level in range(1, TOP_LEVEL + 1)]


@checked
def quantise(samples: ArrayLike, amplitude: float = 1.0, step: float = STEP) -> Words:
    """The level of each sample, from 0 for a sure 0 to 15 for a sure 1, in an array of the same shape.

    `amplitude` is the sample of a 1 that has met no noise, and may be negative. The levels are `step` times
    that apart.

    >>> quantise([-1.0, -0.1, 0.0, 0.3, 5.0]).tolist()
    [0, 7, 8, 10, 15]
    """
    check_step(step)
    if not amplitude or math.isinf(amplitude):
        raise InputError(f"the amplitude must be a number other than 0, not {amplitude:g}")
    try:
        values = np.asarray(samples)
    except ValueError:
        raise InputError("the rows of samples differ in length") from None
    if values.dtype.kind not in "iuf" or np.isnan(values).any():
        raise InputError("samples must be real numbers, none of which is NaN")
    return np.asarray(np.searchsorted(thresholds(step), values / float(amplitude), side="right"), np.uint8)


def read_samples(path: Path, length: int, notice: Notice = ignore) -> Iterator[Floats]:
    """Rows of `length` samples, some at a time, from a numpy `.npy` file or from text."""
    rest = np.zeros(0)
    for part in (
        _from_numpy(path, length) if path.suffix.lower() == ".npy" else _from_text(path, length, notice)
    ):
        samples = np.concatenate([rest, part])
        words, rest = np.split(samples, [len(samples) - len(samples) % length])
        if len(words):
            yield words.reshape(-1, length)
    if len(rest):
        raise InputError(f"{path}: it ends with {counted(len(rest), 'sample')} of a word that needs {length}")


def _from_numpy(path: Path, length: int) -> Iterator[Floats]:
    note_input(path)
    try:
        array = np.lib.format.open_memmap(path, "r")
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: not an array of numbers as numpy.save writes it: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if array.dtype.kind not in "iuf" or array.shape[1:] not in ((), (1,), (length,)):
        raise InputError(
            f"{path}: samples must be real numbers, in one row or in rows of {length},"
            f" not {array.dtype} of shape {array.shape}"
        )
    for start in range(0, array.size, _AT_ONCE):
        part = np.asarray(array.flat[start : start + _AT_ONCE], float)
        for place in np.flatnonzero(np.isnan(part))[:1]:
            raise InputError(f"{path}: sample {start + place:,} is NaN")
        yield part


def _from_text(path: Path, length: int, notice: Notice) -> Iterator[Floats]:
    with opened(path) as (file, source):
        rows = _SampleRows(lines := TextLines(file), length)
        try:
            while lines.has_more():
                samples = [sample for _ in range(len(lines.waiting)) for sample in rows.take()]
                while rows.titles and rows.width:
                    notice(f"{source}, line {rows.titles.pop(0)}: skipped as a title")
                yield np.array(samples, float)
        except InputError as error:
            raise InputError(f"{source}, line {lines.number}: {error}") from None


class _SampleRows:
    """Every line holds one sample, or every line a word, so that a lost one cannot shift the rest unseen."""

    def __init__(self, lines: TextLines, length: int) -> None:
        self._lines, self._length = lines, length
        self.width = 0  # the samples on a line, once there has been one
        self.titles: list[int] = []
        self._column: tuple[str, int] | None = None  # the delimiter and the place, if a header names one

    def take(self) -> list[float]:
        line = self._lines.take()
        if not (cells := _cells(line)):
            return []
        if self._column:
            delimiter, place = self._column
            cells = _cells("".join(self._lines.record(line, delimiter)[place : place + 1]))
        elif not self.width and self._is_heading(line, cells):
            return []
        samples = [_sample(cell) for cell in cells]
        if len(samples) not in ((self.width,) if self.width else (1, self._length)):
            wanted = (
                f"those above have {self.width}" if self.width else f"it needs 1, or a word's {self._length}"
            )
            raise InputError(f"the line has {counted(len(samples), 'sample')}, but {wanted}")
        self.width = len(samples)
        return samples

    def _is_heading(self, line: str, cells: list[str]) -> bool:
        for delimiter in ",;\t":
            headings = [each.strip(' "').lower().removesuffix("s") for each in line.split(delimiter)]
            if "sample" in headings and len(headings) > 1:
                self._column, self.width = (delimiter, headings.index("sample")), 1
                return True
        words = sum(bool(_WORD.match(cell)) for cell in cells)
        if is_title := 2 * words >= len(cells) and len(self.titles) < MAX_TITLE_ROWS:
            self.titles.append(self._lines.number)
        return is_title


def _cells(line: str) -> list[str]:
    """A comma is a decimal point if quotes, semicolons or tabs part the numbers, or one is alone."""
    text = _COMMENT.split(line, 1)[0].replace("−", "-").strip(" \t,;")
    if "." not in text:
        text = re.sub(r'"([^",]*\d),(\d[^",]*)"', r"\1.\2", text)
        if re.search(r"[;\t]", text) or re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", text):
            text = text.replace(",", ".")
    return re.findall(r"""[^\s,;"']+""", text)


def _sample(cell: str) -> float:
    try:
        if not math.isnan(sample := float(cell)):
            return sample
    except ValueError:
        pass
    raise InputError(f"{quoted(cell)} is not a number")
