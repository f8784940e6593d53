"""Reads a file of words a block at a time: a word a line, a table with a header, or JSON lines."""

import csv
import difflib
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from emulator import InputError
from emulator.support import quoted
from harness.decoding.textlines import TextLines, opened
from harness.progress import Notice, ignore

MAX_TITLE_ROWS = 3
_ALIKE = 0.7
_DELIMITERS = ",;\t"
_ENCODE_HEADINGS = {"message", "codeword", "cycles"}
_BLANK = re.compile(r'(?:[\s,;]|"\s*")*+')
_GAP = re.compile(r"\s{2,}")
_COMMENT = re.compile(r"#|//")
_COMMENT_LINE = re.compile(r'"?(#+|//+|;+|```)(\s?)')
# #N/A, #REF! and their translations.
_SPREADSHEET_ERROR = re.compile(r"#(?:N/[A-Z]|NV|[¡¿]?[A-ZÀ-Ý/0_]{3,12}[!?])")
# Three letters in a row, one of which no number contains: prose, and not a mistyped word.
_PROSE = re.compile(r"(?=[a-f]{0,2}[^\W\d_a-f])[^\W\d_]{3}", re.I)
_NUMBERS = re.compile(r"(?:[\s,;]*+(?:0x|\$)?[0-9a-f?]++h?)+[\s,;]*", re.I)

Columns = Mapping[str, Sequence[str]]
Row = dict[str, str]


@dataclass
class Block:
    """Some rows. `cells` has a list for each column that the file has, and `lines` their line numbers."""

    source: str
    cells: dict[str, list[str]] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)

    def error(self, index: int, cause: object) -> InputError:
        return InputError(f"{self.source}, line {self.lines[index]}: {cause}")


def read_blocks(path: Path, columns: Columns, notice: Notice = ignore) -> Iterator[Block]:
    """Reads a file's rows.

    `columns` gives the headings under which each column may stand. The first column is required.

    The path "-" is standard input. `notice` is told of skipped titles, and of columns that look misnamed.
    """
    with opened(path) as (file, source):
        reader = _RowReader(TextLines(file), source, columns, notice)
        while block := reader.block():
            while reader.titles:
                notice(f"{source}, line {reader.titles.pop(0)[0]}: skipped as a title")
            yield block
    if reader.titles and not reader.places:
        number, text = reader.titles[0]
        raise InputError(f"{source}, line {number}: {quoted(text)} is not a {reader.main}, and none follows")


def _heading(cell: str) -> str:
    return " ".join(cell.lower().replace("_", " ").partition("(")[0].split())


def _unquoted(cell: str) -> str:
    """Strips the quotes that keep a spreadsheet from dropping leading zeros, as in '007 and ="007"."""
    return cell.strip().replace('="', "", 1).strip("\"' ")


def _cells_of_one_line(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _refuse_spreadsheet_error(cell: str, name: str) -> None:
    if _SPREADSHEET_ERROR.fullmatch(value := _unquoted(cell)):
        raise InputError(f"the {name} is {value!r}, which is a spreadsheet's error")


class _RowReader:
    """The first row that is no comment or title settles the form of all the others."""

    def __init__(self, lines: TextLines, source: str, columns: Columns, notice: Notice) -> None:
        self._lines, self._source, self._columns, self._notice = lines, source, columns, notice
        self.main = next(iter(columns))
        self.titles: list[tuple[int, str]] = []
        self.places: dict[str, int] = {}  # of the columns that are read, once there is a header
        self._headings: list[str] = []
        self._delimiter = ""
        self._row: Callable[[str], Row | None] = self._first_row

    def block(self) -> Block | None:
        """The rows that begin in the next part of the file."""
        block, lines = Block(self._source), self._lines
        try:
            while not block.lines and lines.has_more():
                self._fill(block)
        except (InputError, csv.Error) as error:
            raise InputError(f"{self._source}, line {lines.number}: {error}") from None
        return block if block.lines else None

    def _fill(self, block: Block) -> None:
        lines, part = self._lines, self._lines.parts
        if self._row == self._lone_word and all(lines.waiting) and "".join(lines.waiting).isalnum():
            block.cells[self.main], block.lines = lines.take_part()
        while lines.waiting and lines.parts == part:
            line = lines.take()
            if not _BLANK.fullmatch(line) and (row := self._row(line)):
                block.lines.append(lines.number)
                for name, cell in row.items():
                    block.cells.setdefault(name, []).append(cell)

    def _first_row(self, line: str) -> Row | None:
        text = line.strip()
        if text.startswith('{"'):
            self._row = self._json_row
            return self._json_row(line)
        if re.fullmatch(r'\{|\[\s*([{"].*)?', text):
            raise InputError("JSON is read only as one object on each line")
        # A column may be headed # alone, or have no heading.
        may_be_header = not _COMMENT_LINE.match(text) or re.match(r'"?#"?[,;\t]|;\S', text)
        if may_be_header and self._is_header(line):
            return None
        word = _COMMENT.split(text, 1)[0].partition(";")[0]
        if _PROSE.search(word) and not _COMMENT_LINE.match(text) and len(self.titles) < MAX_TITLE_ROWS:
            self.titles.append((self._lines.number, text))
            return None
        if row := self._lone_word(line):
            self._row = self._lone_word
        return row

    def _is_header(self, line: str) -> bool:
        line = _COMMENT.split(line, 1)[0] if line.count("#") == 1 and " # " in line else line
        for delimiter in _DELIMITERS:
            if self.main in self._found(_cells_of_one_line(line, delimiter)):
                self._take_header(self._lines.record(line, delimiter))
                if any(self._headings[1:]):
                    self._delimiter, self._row = delimiter, self._csv_row
                return True
        cells = _GAP.split(line.strip())
        known = _ENCODE_HEADINGS.union(*self._columns.values())
        if self.main in self._found(cells) and len(known.intersection(map(_heading, cells))) > 1:
            self._take_header(cells)
            self._row = self._aligned_row
            return True
        return False

    def _found(self, cells: Sequence[str]) -> dict[str, int]:
        """The place of each column among these headings."""
        headings = [_heading(cell) for cell in cells]
        found = {}
        for name, spellings in self._columns.items():
            if heading := next((each for each in spellings if each in headings), None):
                found[name] = headings.index(heading)
        return found

    def _take_header(self, cells: Sequence[str]) -> None:
        self.places, self._headings = self._found(cells), [_heading(cell) for cell in cells]
        if self.main not in self.places:
            raise InputError(f"the header has no column named {self.main}")
        for place in self.places.values():
            if self._headings.count(heading := self._headings[place]) > 1:
                raise InputError(f"two columns are named {heading}")
        for name in self._columns.keys() - self.places.keys():
            for heading in difflib.get_close_matches(name, self._headings, 1, _ALIKE):
                self._notice(f"{self._source}: column {heading!r} is not read; is it meant to be {name}?")

    def _lone_word(self, line: str) -> Row | None:
        text = line.strip()
        if _COMMENT_LINE.match(text):
            _refuse_spreadsheet_error(text.rstrip(",;"), self.main)
            return None
        word, _, remark = _COMMENT.split(text, 1)[0].partition(";")
        word = word.rstrip(", \t")
        if "," in word or (remark[:1].strip() and _NUMBERS.fullmatch(remark)):
            raise InputError(f"several cells, but no header row with a column named {self.main}")
        return {self.main: _unquoted(word)}

    def _csv_row(self, line: str) -> Row | None:
        cells = self._lines.record(line, self._delimiter)
        if (marker := _COMMENT_LINE.match(line.lstrip(" "))) and self._is_comment(cells, marker):
            return None
        if any(map(_COMMENT.search, cells)):
            self._cut_comment(cells)
        if "".join(cells[len(self._headings) :]).strip():
            raise InputError(f"{len(cells)} cells, but the header has {len(self._headings)}")
        return self._picked(cells, line)

    def _is_comment(self, cells: list[str], marker: re.Match[str]) -> bool:
        """Judges a row that starts like a comment. In a column that is not read, a marker is only text."""
        first, is_filled = cells[0].strip(), bool("".join(cells[1:]).strip())
        is_spaced, is_delimiter = bool(marker[2].strip(self._delimiter)), marker[1][0] == self._delimiter
        if 0 in self.places.values() and not is_delimiter:
            is_too_narrow = len(first) > 2 and not first.strip("#") and is_filled  # a spreadsheet's #####
            return not (_SPREADSHEET_ERROR.fullmatch(first) or is_too_narrow)
        if not is_spaced:
            return not is_filled
        word = "".join(cells[self.places[self.main] :][:1]).strip()
        return not word or (bool(_PROSE.search(word)) and not _SPREADSHEET_ERROR.fullmatch(word))

    def _cut_comment(self, cells: list[str]) -> None:
        """A comment begins in a column that is read, or in the last."""
        names = {place: name for name, place in self.places.items()}
        for place, cell in enumerate(cells):
            if place in names:
                _refuse_spreadsheet_error(cell, names[place])
            if (place in names or place + 1 >= len(self._headings)) and _COMMENT.search(cell):
                cells[place:] = _COMMENT.split(cell, 1)[:1]
                return

    def _aligned_row(self, line: str) -> Row | None:
        """A row of a table as `encode` prints it. A missing cell would move the others, so none may be."""
        if _COMMENT_LINE.match(line.strip()):
            return None
        cells = _GAP.split(_COMMENT.split(line, 1)[0].strip())
        if len(cells) != len(self._headings):
            raise InputError(
                f"{quoted(line)} is not the header's {len(self._headings)} cells, two or more spaces apart"
            )
        return self._picked(cells, line)

    def _json_row(self, line: str) -> Row | None:
        if _COMMENT_LINE.match(line.strip()):
            return None
        try:
            keys, values = zip(*json.loads(line).items(), strict=True)
        except (ValueError, RecursionError, AttributeError):
            raise InputError(f"{quoted(line)} is not a JSON object with a {self.main}") from None
        self.places, self._headings = self._found(keys), [_heading(key) for key in keys]
        cells = [
            ",".join(map(str, each)) if isinstance(each, list) else "" if each is None else str(each)
            for each in values
        ]
        row = self._picked(cells, line)
        return row and dict.fromkeys(self._columns, "") | row

    def _picked(self, cells: Sequence[str], line: str) -> Row | None:
        row = {
            name: _unquoted(cells[place]) if place < len(cells) else "" for name, place in self.places.items()
        }
        if not row.get(self.main):
            raise InputError(f"the row {quoted(line.strip())} has no {self.main}")
        is_header_again = _heading(row[self.main]) == self._headings[self.places[self.main]]
        return None if is_header_again else row
