"""Rows of results on standard output: as aligned text, JSON lines or CSV."""

import json as json_module
import math
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from json.encoder import encode_basestring_ascii
from typing import Any, Self

from emulator import InputError
from emulator.support import plain
from workbench.output.progress import clear_progress
from workbench.output.text import styled

_ROWS_HELD = 1000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t")
_SEPARATORS = re.compile(r'[,;\t"]')


@dataclass(frozen=True)
class Column:
    """A column of the text form. Numbers align right and all else left, unless `right` says."""

    key: str
    heading: str | None = None
    format: str | Callable[[Any], str] | None = None
    right: bool | None = None
    colours: Mapping[str, str] | None = None  # by the cell's text
    optional: bool = False  # left out if every cell is 0 or empty
    spare: bool = False  # left out if the table is too wide for the terminal

    @property
    def title(self) -> str:
        return plain(self.key.replace("_", " ") if self.heading is None else self.heading)

    def cell(self, value: Any) -> str:
        if value is None:
            return "-"
        if self.format is None:
            return f"{value:,}" if type(value) is int else plain(_flat(value, "{:g}".format))
        return plain(self.format.format(value) if isinstance(self.format, str) else self.format(value))


_Shape = tuple[Column, int, bool]  # with its width, and whether it aligns right


class Table:
    """Text shows the columns; JSON and CSV give every key of a row. Use it in a `with` block.

    Text and CSV hold their first rows back to settle the widths and headings, and then stream.
    If later rows need a column that text has left out, it prints the headings again.
    """

    def __init__(self, columns: Sequence[Column], *, json: bool = False, csv: bool = False) -> None:
        if json and csv:
            raise InputError("choose one of --json and --csv")
        self.columns = list(columns)
        self.is_text = not (json or csv)
        self._json = json
        self._held: list[Mapping[str, Any]] = []
        self._keys: list[str] = []
        self._needed: list[Column] = []
        self._shape: list[_Shape] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.flush()

    def add(self, row: Mapping[str, Any]) -> None:
        self._held.append(row)
        if self._json or len(self._held) >= _ROWS_HELD:
            self.flush()

    def add_many(self, columns: Mapping[str, Sequence[Any]]) -> None:
        """Many rows at once, given as a list for each key."""
        self.flush()
        self._write(columns)

    def note(self, text: str = "", style: str | None = None) -> None:
        """Lines that only the text form shows."""
        if self.is_text:
            self.flush()
            _print(styled(plain(line), style) for line in text.split("\n"))

    def flush(self) -> None:
        rows, self._held = self._held, []
        if rows:
            keys = dict.fromkeys(key for row in rows for key in row)
            self._write({key: [row.get(key) for row in rows] for key in keys})

    def _write(self, data: Mapping[str, Sequence[Any]]) -> None:
        absent = [None] * len(next(iter(data.values())))
        if self._json:
            template = "{" + ", ".join(_json(key).replace("%", "%%") + ": %s" for key in data) + "}"
            _print(map(template.__mod__, zip(*map(_json_cells, data.values()), strict=True)))
        elif self.is_text:
            self._write_text(data, absent)
        else:
            if not self._keys:
                self._keys = list(data)
                _print([",".join(map(_csv_cell, self._keys))])
            _print(
                map(",".join, zip(*(_csv_cells(data.get(key, absent)) for key in self._keys), strict=True))
            )

    def _write_text(self, data: Mapping[str, Sequence[Any]], absent: Sequence[None]) -> None:
        needed = [
            column
            for column in self.columns
            if not column.optional or column in self._needed or any(data.get(column.key, ()))
        ]
        if needed != self._needed:
            self._needed = needed
            self._shape = _fitted([_shape(column, data.get(column.key, absent)) for column in needed])
            headings = (
                column.title.rjust(width) if right else column.title.ljust(width)
                for column, width, right in self._shape
            )
            _print([styled("  ".join(headings).rstrip(), "bold")])
        cells = [_text_cells(data.get(shape[0].key, absent), *shape) for shape in self._shape]
        _print(map(str.rstrip, map("  ".join, zip(*cells, strict=True))))


def _shape(column: Column, values: Sequence[Any]) -> _Shape:
    width = max(len(column.title), *map(len, _each(column.cell, values)))
    numeric = any(type(value) in (int, float) for value in values)
    return column, width, numeric if column.right is None else column.right


def _fitted(shapes: list[_Shape]) -> list[_Shape]:
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    for spare in [shape for shape in shapes if shape[0].spare]:
        if sum(width + 2 for _, width, _ in shapes) - 2 > room:
            shapes.remove(spare)
    return shapes


def _print(lines: Iterable[str]) -> None:
    clear_progress()
    sys.stdout.write("\n".join([*lines, ""]))
    sys.stdout.flush()


def _each(convert: Callable[[Any], Any], values: Sequence[Any]) -> Iterable[Any]:
    """Converts each value, and a long column's repeated values only once."""
    if len(values) > _ROWS_HELD:
        try:
            return map({value: convert(value) for value in set(values)}.__getitem__, values)
        except TypeError:
            pass
    return map(convert, values)


def _are_names(values: Sequence[Any]) -> bool:
    """Whether a column is all letters and digits, as words are, and so needs no escaping."""
    try:
        return "".join(values).encode().isalnum()
    except (TypeError, UnicodeError):
        return False


def _text_cells(values: Sequence[Any], column: Column, width: int, right: bool) -> Iterable[str]:
    def padded(value: Any) -> str:
        text = column.cell(value)
        cell = text.rjust(width) if right else text.ljust(width)
        return styled(cell, column.colours.get(text)) if column.colours else cell

    if not (column.format or column.colours or right) and _are_names(values):
        return map(str.ljust, values, repeat(width))
    return _each(padded, values)


def _flat(value: Any, number: Callable[[float], str] = str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return " ".join(f"{key}={_flat(each, number)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return " ".join([_flat(each, number) for each in value])
    if isinstance(value, bool):
        return str(value).lower()
    return number(value) if isinstance(value, float) else str(value)


def _finite(value: Any) -> Any:
    """JSON has no infinity or NaN, and knows nothing of numpy."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _json(value: Any) -> str:
    if type(value) is str:
        return encode_basestring_ascii(value)
    if type(value) is tuple:
        return f"[{', '.join(map(_json, value))}]"
    return str(value) if type(value) is int else json_module.dumps(_finite(value))


def _json_cells(values: Sequence[Any]) -> Iterable[str]:
    return map(encode_basestring_ascii, values) if _are_names(values) else _each(_json, values)


def _csv_cell(value: Any) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or type(value) in (int, float):
        return "" if value is None else str(value)
    text = plain(_flat(value))
    if text.lstrip(" ").startswith(_FORMULA_STARTS):
        text = "'" + text
    # Semicolons and tabs are quoted too, for the spreadsheets that split on those.
    return '"' + text.replace('"', '""') + '"' if _SEPARATORS.search(text) else text


def _csv_cells(values: Sequence[Any]) -> Iterable[str]:
    return values if _are_names(values) else _each(_csv_cell, values)
