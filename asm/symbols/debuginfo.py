"""The records of ld65's debug file: one to a line, each a kind and then `key=value` pairs."""

import re
from collections import defaultdict
from pathlib import Path

from emulator import InputError
from emulator.support import quoted

FIRST_LINE = re.compile(r"version\s+major=(\d+)")
_VERSION = "2"
_PAIR = re.compile(r'(\w+)=("[^"]*"|[^,"]*)(?:,|$)')
_COUNTED = ("csym", "line", "mod", "scope", "seg", "span", "sym")  # its count of files is not of records
_NUMBER = re.compile(r"-?(?:0x[0-9A-Fa-f]{1,16}|\d{1,10})")


class DebugRecord:
    def __init__(self, info: "DebugInfo", row: int, fields: dict[str, str]) -> None:
        self._info, self.row, self._fields = info, row, fields

    def __contains__(self, key: str) -> bool:
        return key in self._fields

    def text(self, key: str, default: str | None = None) -> str:
        value = self._fields.get(key, default)
        if value is None:
            raise self._info.damaged(self.row, f"this record has no {key}")
        return value.strip('"')

    def number(self, key: str, default: str | None = None) -> int:
        return self._integer(key, self.text(key, default))

    def set(self, key: str, number: int) -> None:
        self._fields[key] = str(number)

    def all(self, kind: str, key: str | None = None) -> "list[DebugRecord]":
        """The records of a kind that a field refers to, as in `span=3+4`."""
        text, records = self._fields.get(key or kind), self._info.records[kind]
        ids = [self._integer(key or kind, each) for each in text.split("+")] if text else []
        if missing := [each for each in ids if each not in records]:
            raise self._info.damaged(self.row, f"there is no {kind} {missing[0]}")
        return [records[each] for each in ids]

    def one(self, kind: str, key: str | None = None) -> "DebugRecord":
        if not (found := self.all(kind, key)):
            raise self._info.damaged(self.row, f"this record has no {key or kind}")
        return found[0]

    def _integer(self, key: str, text: str) -> int:
        if not _NUMBER.fullmatch(text):
            raise self._info.damaged(self.row, f"its {key} is not a number")
        return int(text, 16 if "x" in text else 10)


class DebugInfo:
    def __init__(self, path: Path, lines: list[str]) -> None:
        self._path = path
        self.records = defaultdict[str, dict[int, DebugRecord]](dict)
        for row, line in enumerate(lines, 1):
            if not line.strip():
                continue
            kind, rest = [*line.split(maxsplit=1), ""][:2]
            if not rest or _PAIR.sub("", rest.strip()):
                raise self.damaged(row, f"{quoted(line.strip())} is no record of ld65's debug file")
            record = DebugRecord(self, row, dict(_PAIR.findall(rest.strip())))
            if kind == "version" and record.text("major") != _VERSION:
                raise InputError(f"{path}: only version {_VERSION} of ld65's debug file is known")
            self.records[kind][record.number("id", "0")] = record
        if not self.records["info"]:
            raise self.damaged(1, "no record of counts follows")
        (counts, *_) = self.each("info")
        for kind in _COUNTED:
            if (stated := counts.number(kind)) != (found := len(self.records[kind])):
                raise self.damaged(counts.row, f"it counts {stated:,} of the kind {kind}, but has {found:,}")

    def each(self, kind: str) -> list[DebugRecord]:
        return list(self.records[kind].values())

    def damaged(self, row: int, reason: str) -> InputError:
        return InputError(f"{self._path}:{row}: the file is damaged: {reason}")
