"""Names that stand for text, and the functions of text. Both are worked out before a line is read."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from asm.assembler.lexicon import fold, text_pattern
from asm.diagnostics import LimitError, LineError

if TYPE_CHECKING:
    from asm.assembler.context import Context

MAX_REPLACEMENTS = 2_000
MAX_LINE = 20_000
_STRING = r'"(?:[^"\\]|\\.)*+"'
_TOKENS = re.compile(rf"""{_STRING}|'.'|[$%.@]?\w+|::|\S""").findall
_COMPARED = re.compile(rf"({_STRING})\s*(==?|<>|!=|\+)\s*({_STRING})")


class Replacement(NamedTuple):
    parameters: Sequence[str]
    body: str
    by_value: bool = False  # each argument is put in brackets


def _inner(text: str) -> str:
    if not re.fullmatch(_STRING, text):
        raise LineError(f"expected quoted text, not {text or 'nothing'}", text)
    return text[1:-1]


def _tokens(text: str) -> list[str]:
    return _TOKENS(text[1:-1] if text[:1] + text[-1:] == "{}" else text)


def _kinds(text: str) -> list[str]:
    """The tokens, with every number, text and name alike. The registers are tokens of their own."""
    kinds = (r'".*', r"'.*", r"[$%0-9]\w*", r"(?![AXYaxy]$)[@\w]+")
    return [
        next((kind for kind in kinds if re.fullmatch(kind, each)), each.upper()) for each in _tokens(text)
    ]


def _formatted(value: Callable[[str], int], form: str, *items: str) -> str:
    remaining = list(items)

    def field(match: re.Match[str]) -> str:
        if match[0] == "%%":
            return "%"
        item = remaining.pop(0)
        return match[0] % (_inner(item) if match[0][-1] == "s" else value(item))

    return '"' + re.sub(r"%%|%[-0]?[0-9]{0,2}[sdiuxXoc]", field, _inner(form)) + '"'


# Each takes a way to evaluate an expression, and its arguments as they were written.
_FUNCTIONS: dict[str, Callable[..., object]] = {
    ".STRLEN": lambda _, text: len(_inner(text)),
    ".STRAT": lambda value, text, index: ord(_inner(text)[value(index)]),
    ".STRING": lambda value, text: f'"{text if text.isidentifier() else value(text)}"',
    ".CONCAT": lambda _, *texts: '"' + "".join(map(_inner, texts)) + '"',
    ".SPRINTF": _formatted,
    ".IDENT": lambda _, text: _inner(text),
    ".BLANK": lambda _, *texts: int(not _tokens(",".join(texts))),
    ".TCOUNT": lambda _, *texts: len(_tokens(",".join(texts))),
    ".LEFT": lambda value, count, text: " ".join(_tokens(text)[: value(count)]),
    ".RIGHT": lambda value, count, text: " ".join(_tokens(text)[::-1][: value(count)][::-1]),
    ".MID": lambda value, start, count, text: " ".join(_tokens(text)[value(start) :][: value(count)]),
    ".MATCH": lambda _, one, other: int(_kinds(one) == _kinds(other)),
    ".XMATCH": lambda _, one, other: int(_tokens(one) == _tokens(other)),
    ".MAX": lambda value, *items: max(map(value, items)),
    ".MIN": lambda value, *items: min(map(value, items)),
    "STRLEN": lambda _, text: len(re.sub(r"\\(?:x\w\w|[0-9]+|.)", " ", _inner(text))),
    "CHARFROMSTR": lambda value, text, index: ord(_inner(text)[value(index)]),
    "SUBSTR": lambda value, text, start, count: f'"{_inner(text)[value(start) :][: value(count) or None]}"',
    "UPSTRING": lambda _, text: f'"{_inner(text).upper()}"',
    "LOWSTRING": lambda _, text: f'"{_inner(text).lower()}"',
    "ABS": lambda value, item: abs(value(item)),
}
# Finds the lines that may need rewriting even if no name stands for text.
HAS_FUNCTION = re.compile(
    rf"""(?:{"|".join(map(re.escape, _FUNCTIONS))})\s*\(|"\s*(?:==?|<>|!=|\+)\s*\"""", re.IGNORECASE
).search


@cache
def _pieces(text: str) -> re.Pattern[str]:
    return re.compile(rf"{text}|;.*|[$%]\w+|[.&@]?\w+|[()]")


class _Rewriter:
    def __init__(self, context: "Context") -> None:
        self._context = context
        self._pieces = _pieces(text_pattern(context.dialect))
        self._left = MAX_REPLACEMENTS

    def _value(self, text: str) -> int:
        return self._context.value(self._context.assembly.parse(text)) or 0

    def _arguments(self, code: str, start: int, depth: int) -> tuple[list[str], int]:
        """Those in the brackets at `start`, or else the rest of the line; and where they end."""
        fields, level = self._context.assembly.fields, 0
        if not code[start:].lstrip().startswith("("):
            return fields.split(self.rewrite(fields.operand(code[start:])[0], depth)), len(code)
        for match in self._pieces.finditer(code, start):
            level += {"(": 1, ")": -1}.get(match[0], 0)
            if not level:
                inner = code[code.index("(", start) + 1 : match.start()]
                return fields.split(self.rewrite(inner, depth)), match.end()
        raise LineError("a closing ) is missing", code[start:].strip(), "brackets come in pairs")

    def _filled(self, name: str, replacement: Replacement, arguments: list[str]) -> str:
        if len(arguments) != len(replacement.parameters):
            raise LineError(
                f"{name} takes {len(replacement.parameters)} arguments, not {len(arguments)}", name
            )
        dialect = self._context.dialect
        given = {
            fold(parameter, dialect): f"({text})" if replacement.by_value and text[:1] != '"' else text
            for parameter, text in zip(replacement.parameters, arguments, strict=True)
        }
        return self._pieces.sub(lambda match: given.get(fold(match[0], dialect), match[0]), replacement.body)

    def rewrite(self, code: str, depth: int = 0) -> str:
        context, position = self._context, 0
        while match := self._pieces.search(code, position):
            word, start, end = match[0], match.start(), match.end()
            if word[0] == "&" and fold(word, context.dialect) not in context.texts:
                word, start = word[1:], start + 1
            replacement = context.texts.get(fold(word, context.dialect))
            called = code[end:].lstrip()[:1] == "("
            function = _FUNCTIONS.get(word.upper()) if called else None
            if not function and (not replacement or (replacement.by_value and not called)):
                position = end
                continue
            self._left -= 1
            if self._left < 0 or depth > 32 or len(code) > MAX_LINE:
                limit = f"{MAX_REPLACEMENTS:,} replacements, 32 deep, or {MAX_LINE:,} characters"
                raise LimitError(f"names that stand for text expand past the limit of {limit}", word)
            arguments: list[str] = []
            if not replacement or replacement.parameters:
                arguments, end = self._arguments(code, end, depth + 1)
            if replacement:
                text = self.rewrite(self._filled(word, replacement, arguments), depth + 1)
            else:
                assert function
                try:
                    text = str(function(self._value, *arguments))
                except (TypeError, IndexError, OverflowError):
                    raise LineError(f"{word} cannot work on these arguments", word) from None
            code, position = code[:start] + text + code[end:], start + len(text)
        while context.dialect.text_symbols and (match := _COMPARED.search(code)):
            one, sign, other = match.groups()
            joined = one[:-1] + other[1:] if sign == "+" else str(int((one == other) == (sign[0] == "=")))
            before = code[: match.start()]
            if before.count('"') % 2 or len(code) > MAX_LINE:
                break
            code = before + joined + code[match.end() :]
        return code


def rewritten(context: "Context", code: str) -> str:
    """The line with its text put in. A name in the label field stays, since it is being defined."""
    label = re.match(r"[\w.]*" if context.dialect.column_labels else "", code)
    assert label
    return label[0] + _Rewriter(context).rewrite(code[label.end() :])
