"""Files that hold names and values alone. Each format is one pattern for its lines."""

import re
from pathlib import Path
from typing import NamedTuple

from asm.assembler.lexicon import number
from asm.diagnostics import LineError
from asm.symbols.symbolfile import SymbolFile
from emulator.support import quoted

_NAME = r"(?P<name>[^\s=:;]{1,255})"
_HEX = r"(?P<hex>[0-9A-F]{1,16})"
_CPM_ENTRY = r"([0-9A-F]{4})['\"]?[ \t]+([A-Z_?@.$][^\s]{0,254})"
_COMMENT = re.compile(r"\s*(?:$|[;*#]|//)")
_DASM_START, _DASM_END = "--- Symbol List", "--- End of Symbol List"


class TableFormat(NamedTuple):
    title: str
    line: str  # gives `name`, and `hex` or `number`; with neither, the symbol is no integer
    local: str = r"(?!)"  # gives the short name of a local label


TABLE_FORMATS = (
    TableFormat("VICE labels", rf"al\s+(?:C:)?{_HEX}\s+\.?(?P<name>\S{{1,255}})", r"@(.+)"),
    TableFormat("lwasm's map", rf"Symbol: {_NAME} \(.*\) = {_HEX}", r"(.*[@?].*)_[0-9A-F]{4}"),
    TableFormat(
        "lwasm's symbols", rf"\[[ S][GL]\] {_NAME}\s+(?:{_HEX}|<<incomplete>>|\S.*\{{.*)", r"(.*[@?].*)"
    ),
    # ACME, 64tass, lwasm and microcycle write these. A value may also be a fraction, a text or a list.
    TableFormat(
        "a list of equates",
        rf"(?:\S+:\d+:\d+: )?{_NAME}(?::?\s*:?=\s*|:?\s+\.?(?:EQU|SET)\s+)"
        r"(?:(?:address\()?(?P<number>-?[$%\d]\w*)\)?(?:\s*;.*)?|-?\d+\.\d.*|[\"'\[({].*|true|false|\w+\(.*|[#?].*)",
    ),
    TableFormat("CP/M's symbols", rf"{_CPM_ENTRY}(?:\s+{_CPM_ENTRY})*+"),
)
_DASM = TableFormat("DASM's symbols", rf"{_NAME}\s+{_HEX}(?P<notes>\s.*)?", r"\d+\.?(.+)")


def _entry(form: TableFormat, line: str) -> re.Match[str] | None:
    return re.fullmatch(form.line, line.strip(), re.IGNORECASE)


def table_format(lines: list[str]) -> TableFormat | None:
    """The format that most of the first lines are in."""
    if lines[0].startswith(_DASM_START):
        return _DASM
    sample = [line for line in lines if not _COMMENT.match(line)][:50]
    matches = {form: sum(bool(_entry(form, line)) for line in sample) for form in TABLE_FORMATS}
    best = max(matches, key=matches.__getitem__)
    return best if matches[best] and 2 * matches[best] >= len(sample) else None


def read_table(path: Path, lines: list[str], form: TableFormat) -> SymbolFile:
    file = SymbolFile(path)
    if form is _DASM and not any(line.startswith(_DASM_END) for line in lines):
        raise file.fault(len(lines), f"{_DASM_END!r} is missing, so the file is cut short")
    add_entries(file, lines, form)
    return file


def add_entries(file: SymbolFile, lines: list[str], form: TableFormat, first: int = 1) -> None:
    local: list[tuple[str, int]] = []
    for line_number, line in enumerate(lines, first):
        if _COMMENT.match(line) or line.startswith((_DASM_START, _DASM_END)):
            continue
        if (found := _entry(form, line)) is None:
            raise file.fault(
                line_number, f"the file is damaged: {quoted(line.strip())} is no line of {form.title}"
            )
        try:
            entries = _entries(found)
        except LineError as error:
            raise file.fault(line_number, f"the file is damaged: {error}") from None
        for name, value in entries:
            if short := re.fullmatch(form.local, name):
                local.append((short[1], value))
            elif file.values.get(name, value) != value and form.title == "VICE labels":
                local.append((name, value))  # ld65 leaves out the scopes that told them apart
            else:
                file.define(name.replace(":", "."), value)
    file.define_locals(local)


def _entries(found: re.Match[str]) -> list[tuple[str, int]]:
    fields = found.groupdict()
    if not fields:
        return [(name, int(value, 16)) for value, name in re.findall(_CPM_ENTRY, found[0], re.IGNORECASE)]
    if re.search(r"\?\?\?\?|\bstr\b", fields.get("notes") or ""):  # DASM's unresolved symbols and texts
        return []
    if text := fields.get("number"):
        value = -number(text[1:]) if text[0] == "-" else number(text)
    elif fields.get("hex"):
        value = int(fields["hex"], 16)
    else:
        return []
    is_negative = value >> 31 == 1 or value >> 63 == 1  # these tools write a machine word
    return [(fields["name"], value - (1 << value.bit_length()) if is_negative else value)]
