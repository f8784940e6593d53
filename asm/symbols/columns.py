"""The columns of each assembler's listing."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from asm.diagnostics import Place
from asm.symbols.listed import ListedLine, ListingFile, is_equate
from asm.symbols.tables import add_entries, table_format
from emulator import InputError
from emulator.support import quoted

Rows = list[tuple[int, str]]  # the lines that are not blank, with their numbers
_SAMPLE_ROWS = 20


class DamagedRow(Exception):
    """Its arguments are the row's number, and what is wrong if it is more than a strange row."""


def _hex(text: str | None) -> int | None:
    return int(text, 16) if text else None


def _acme(rows: Rows) -> Iterator[ListedLine]:
    file, is_moved = "", False
    for row, line in rows:
        if named := re.fullmatch(r"; \*+ Source: (.*)", line):
            file = named[1]
            continue
        found = re.fullmatch(r" *(\d{1,6})(?:  ([0-9a-f]{4}) ((?:[0-9a-f]{2})+)(\.\.\.)?)? *", line[:32])
        if not found:
            raise DamagedRow(row)
        text = line[32:]
        is_moved = is_moved or "!pseudopc" in text.lower()
        data = bytes.fromhex(found[3] or "")
        yield ListedLine(
            row, text, file, int(found[1]), _hex(found[2]), data, bool(found[4]), is_moved=is_moved
        )
        is_moved = is_moved and not text.strip().startswith("}")


@dataclass
class _DasmMacroCall:
    call: Place
    definition: Place  # for a macro that was not listed, its name and line 0
    length: int | None
    last: int = 0

    def goes_on(self, number: int) -> bool:
        """DASM numbers a macro's call 0 and its lines from 1, and marks no end."""
        if self.length is None:
            return number == self.last + 1
        has_left = number == self.call.number + 1 != self.last + 1
        return self.last < self.length and number <= self.length and not has_left


def _dasm(rows: Rows) -> Iterator[ListedLine]:
    file, last, is_moved = "", defaultdict[str, int](int), False
    macros: dict[str, tuple[Place, int | None]] = {}
    defining, expansions = "", list[_DasmMacroCall]()
    final_pass = max(row for row, line in rows if re.match(r"-+ FILE .* LEVEL 1 PASS", line))
    for row, line in (each for each in rows if each[0] >= final_pass):
        if named := re.fullmatch(r"-{7} FILE (.*?)( LEVEL \d+ PASS \d+)?", line):
            if named[2]:  # the line that includes it is listed after this one, as line 0
                last[file] += 1
                last[named[1]] = 0
            file = named[1]
            continue
        line = line.expandtabs()
        found = re.fullmatch(
            r" *(\d{1,7}) ([ U])([0-9a-f]{4,5})(?: \?{4})? *((?: [0-9a-f]{2})*) *([*-]?) ?", line[:43]
        )
        if not found:
            if re.fullmatch(r" +\d+", line[:7]):
                raise DamagedRow(row)
            continue  # what ECHO has printed
        number, text = int(found[1]), line[43:].rstrip()
        words = text.lower().split()[bool(text[:1].strip()) :] or [""]
        operation = words[0].lstrip(".#")
        if number == 0 and operation == "include":
            continue
        while expansions and not expansions[-1].goes_on(number):
            expansions.pop()
        if expansions:
            inner = expansions[-1]
            inner.last = number or inner.last + 1
            place = Place(inner.definition.file, inner.definition.number + inner.last)
        else:
            last[file] = number or last[file] + 1
            place = Place(file, last[file])
        callers = tuple(each.call for each in expansions)
        listed = ListedLine(row, text, *place, callers=callers, is_skipped=found[5] == "-" or bool(defining))
        if is_equate(text):
            listed.value = int(found[4].replace(" ", ""), 16) if found[4] and '"' not in text else None
        elif not listed.is_skipped:
            listed.address, listed.is_cut, listed.is_moved = int(found[3], 16), found[5] == "*", is_moved
            # An uninitialised segment stores nothing, and ALIGN shows the address after its bytes.
            listed.data = b"" if found[2] == "U" or operation == "align" else bytes.fromhex(found[4])
            listed.is_cut &= bool(listed.data)
            is_moved = operation == "rorg" or (is_moved and operation != "rend")
        yield listed
        if number == 0:
            expansions.append(_DasmMacroCall(place, *macros.get(operation, (Place(operation, 0), None))))
        elif operation in ("mac", "macro") and len(words) > 1:
            defining, macros[words[1]] = words[1], (place, None)
        elif operation == "endm" and defining:
            start = macros[defining][0]
            defining, macros[defining] = "", (start, place.number - start.number - 1)


def _64tass(rows: Rows) -> Iterator[ListedLine]:
    heads = next((line.expandtabs() for _, line in rows if ";Offset" in line), "")
    if ";Source" not in heads:
        raise DamagedRow(1, "it has no column of source")
    if "End of listing" not in rows[-1][1]:
        raise DamagedRow(rows[-1][0], "'End of listing' is missing, so the file is cut short")
    start, source, file = heads.index(";Offset"), heads.index(";Source"), ""
    for row, line in rows:
        line = line.expandtabs()
        if named := re.match(r";\*+  (?:Processing (?:input )?file|Return to file): (.*)", line[start:]):
            file = named[1]
        if ";" in (line[:1], line[start : start + 1]):
            continue
        found = re.match(
            r"[.>]([0-9a-f]{4,6})(?: {1,4}([0-9a-f]{4,6})\b)?(?: {1,12}((?:[0-9a-f]{2}(?: |$))+))?|[= ]",
            line[start:],
        )
        if not found or (found[1] and not re.match(r" *(?:$|[a-z]{3})", line[start + found.end() : source])):
            raise DamagedRow(row)
        text = line[source:] if start + found.end() <= source + 1 else ""
        listed = ListedLine(row, text, file, address=_hex(found[1]), data=bytes.fromhex(found[3] or ""))
        listed.is_moved = bool(found[2])
        if value := re.match(r"=(?:\$([0-9a-f]+)|(-?\d{1,10}))\s", line[start:]):
            listed.value = int(value[1], 16) if value[1] else int(value[2])
        yield listed


def _lwasm(rows: Rows) -> Iterator[ListedLine]:
    macros: dict[str, Place] = {}
    calls: list[Place] = []  # the last line outside any macro, then the last of each macro that is open
    names: list[str] = []
    is_defining, end = False, 0
    for row, line in rows:
        if more := re.fullmatch(r" {5}((?:[0-9A-F]{2})+)", line):
            yield ListedLine(row, "", address=end, data=bytes.fromhex(more[1]))
            end += len(more[1]) // 2
            continue
        found = re.match(
            r"(?:([0-9A-F]{4})([ .s])((?:[0-9A-F]{2})*)| {5}([0-9A-F?]{2,4}))? +"
            r"(?:\( *(.{1,17}?)\):)?"
            r"(\d{5,7})(?: .{0,8}|$)",
            line,
        )
        if not found:
            if line.startswith("Warning:"):
                continue
            raise DamagedRow(row)
        file, number, text = found[5] or "", int(found[6]), line[found.end() :]
        place = (
            Place(macros[file].file, macros[file].number + number) if file in macros else Place(file, number)
        )
        depth = 0 if file not in macros else names.index(file) if file in names else len(names)
        names[depth:], calls[depth:] = [file], [place]
        listed = ListedLine(row, text, place.file, place.number if file else 0, callers=tuple(calls[:-1]))
        listed.value = _hex(found[4]) if "?" not in (found[4] or "") else None
        if found[1] and found[2] != "s":
            listed.address, listed.data = int(found[1], 16), bytes.fromhex(found[3])
            end = listed.address + len(listed.data)
        if file and (macro := re.match(r"([^\s;*]+?):?\s+macro?\b", text, re.IGNORECASE)):
            macros[macro[1]], is_defining = place, True
        # A label that has no address here lies in a macro's definition, or is left out by a condition.
        listed.is_skipped = is_defining or (listed.address is None and listed.value is None)
        is_defining = is_defining and not re.match(r"\S*\s+endm\b", text, re.IGNORECASE)
        yield listed


def _own(rows: Rows) -> Iterator[ListedLine]:
    source = rows[0][1].index("source")
    for row, line in rows[1:]:
        if line.startswith("Blocks, from"):
            return
        if line[:source].isspace():  # the name of a file
            continue
        found = re.match(r"([0-9A-F]{4})  ((?:[0-9A-F]{2}(?: |$))*)| {6}= (-?[0-9A-F]+)| {20}", line)
        if not found:
            raise DamagedRow(row)
        data = bytes.fromhex(found[2] or "")
        is_skipped = not (found[1] or found[3])
        yield ListedLine(
            row, line[source:], "", 0, _hex(found[1]), data, value=_hex(found[3]), is_skipped=is_skipped
        )
    raise DamagedRow(rows[-1][0], "its sums and symbols are missing, so the file is cut short")


class ListingFormat(NamedTuple):
    title: str
    mark: str  # matches one of its first lines
    read: Callable[[Rows], Iterator[ListedLine]]
    local: str
    table_head: str | None = None  # the line after which its symbols follow


LISTING_FORMATS = (
    ListingFormat("ACME", r"; \*{8} Source: ", _acme, r"[.@](.+)"),
    ListingFormat("DASM", r"-{7} FILE .* LEVEL 1 PASS", _dasm, r"\.(.+)"),
    ListingFormat("64tass", r"; 64tass .* listing file", _64tass, r"(_.+)"),
    ListingFormat("lwasm", r"[0-9A-F .s?]{22}(?:\(.{17}\):)?\d{5} ", _lwasm, r"(.*[@?].*)", "Symbol Table:"),
    ListingFormat("microcycle", r"addr  bytes +cycles +line  source$", _own, r"[.@](.+)", "Symbols"),
)


def listing_format(lines: list[str]) -> ListingFormat | None:
    sample = lines[:_SAMPLE_ROWS]
    return next((form for form in LISTING_FORMATS if any(re.match(form.mark, line) for line in sample)), None)


def read_listing(path: Path, lines: list[str], form: ListingFormat) -> ListingFile:
    end = next((index for index, line in enumerate(lines) if line.rstrip() == form.table_head), len(lines))
    start = next(index for index, line in enumerate(lines) if re.match(form.mark, line))
    rows = [(row, line.rstrip()) for row, line in enumerate(lines[start:end], start + 1) if line.strip()]
    listed: list[ListedLine] = []
    try:
        for line in form.read(rows):
            if (line.address or 0) + len(line.data) > 0x10000:
                raise DamagedRow(line.row, "its address is past $FFFF")
            if line.data and not line.text.strip() and listed and _follows(listed[-1], line):
                listed[-1].data += line.data
            else:
                listed.append(line)
    except DamagedRow as damage:
        row, *why = damage.args
        reason = why[0] if why else f"{quoted(lines[row - 1].strip())} is no line of {form.title}'s listing"
        raise InputError(f"{path}:{row}: the file is damaged: {reason}") from None
    file, table = ListingFile(path, listed, form.local), lines[end + 1 :]
    if any(map(str.strip, table)):
        if (table_form := table_format(table)) is None:
            raise file.fault(end + 1, "the file is damaged: no symbols follow this heading")
        add_entries(file, table, table_form, end + 2)
    return file


def _follows(before: ListedLine, line: ListedLine) -> bool:
    return before.address is not None and before.address + len(before.data) == line.address
