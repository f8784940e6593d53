"""Putting arguments into the text of a macro."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from asm.assembler.context import InputLine
from asm.assembler.lexicon import NAME, NAMES, fold, text_pattern
from asm.diagnostics import LimitError
from asm.dialects import Dialect

MAX_EXPANDED_LINE = 10_000
_IS_QUOTED = re.compile(r"""(["']).*\1""").fullmatch
_FIRST_FIELDS = re.compile(
    r"(?:[^\s:=]*:)?\s*[^\s:=]*"
).match  # a label or operation that cannot be an operand
_POSITIONAL = r"\\[0-9@#*]|\\\{[0-9]+\}|\\\.\w*|&[1-9]"
_COUNTS = ("NARG", "narg", "ARGCOUNT")
_BRACED = re.compile(r"[\\&]?\{([0-9]{1,2})\}")  # {1}, \{1} and &{1} are \1
_PARAMCOUNT = re.compile(r"\.PARAMCOUNT\b", re.IGNORECASE)
_COMMENT = r";(?:(?!(?i:@loop|@atmost)\b).)*(?:@\w+)?"  # a limit for the cycle bounds may use the parameters


def _position(index: int, mark: str = "\\") -> str:
    return f"{mark}{index}" if index < 10 else f"\\{{{index}}}"


@dataclass
class Macro:
    parameters: dict[str, str]  # folded, with their defaults
    body: Sequence[InputLine]
    first_position: int  # Motorola's MACR calls its first argument \0; the others call it \1 or &1
    labels: frozenset[str]  # the local ones that the body defines
    generated: Sequence[str]  # the names under LOCAL
    dialect: Dialect
    name: str = ""

    def __post_init__(self) -> None:
        if not self.parameters and self.dialect.family in ("motorola", "merlin"):
            marks = re.compile(r"\]([0-9])") if self.dialect.family == "merlin" else _BRACED
            self.body = [
                line._replace(code=marks.sub(lambda match: _position(int(match[1])), line.code))
                for line in self.body
            ]
        elif self.dialect.names == "ca65":
            self.body = [line._replace(code=_PARAMCOUNT.sub(r"\\#", line.code)) for line in self.body]

    def _words(self, text: str) -> list[str]:
        return re.findall(NAMES[self.dialect.names].pattern, fold(text, self.dialect), re.ASCII)

    @cached_property
    def varying(self) -> list[bool]:
        """Says for each line whether a call can change it."""
        names = {*_COUNTS, *self.parameters, *self.generated, *self.labels}
        return [
            self.dialect.loose_parameters
            or "&" in line.code
            or "\\" in line.code
            or not names.isdisjoint(self._words(line.code))
            for line in self.body
        ]

    @cached_property
    def _text(self) -> str:
        return "\n".join(line.code for line in self.body)

    @cached_property
    def counts_arguments(self) -> bool:
        """Whether it takes its arguments by position, and so any number of them."""
        return (
            re.search(r"[\\&][0-9]|\\[#*{]|\b(?:NARG|ARGCOUNT|ALLARGS)\b", self._text, re.IGNORECASE)
            is not None
        )

    @cached_property
    def _mark(self) -> str:
        """What stands before an argument's number. Where that is a backslash, &1 is an AND."""
        return (
            "\\" if self.parameters or not self.first_position or re.search(r"\\[1-9]", self._text) else "&"
        )

    @cached_property
    def _wants_quotes(self) -> frozenset[str]:
        return frozenset(re.findall(r"(?:\bFC[BCNS]\s+|#)(&[1-9])", self._text, re.IGNORECASE))

    @cached_property
    def _pasted(self) -> frozenset[str]:
        """The arguments that become part of a name or of quoted text."""
        return frozenset(re.findall(r'(?:\w|"[^"\n]*?)(\\[1-9])', self._text))

    def bind(self, arguments: Sequence[str], serial: int) -> dict[str, str]:
        if self.dialect.upper_arguments:
            arguments = [
                re.sub(r"('[^']*')|[^']+", lambda m: m[1] or m[0].upper(), each) for each in arguments
            ]
        family, count = self.dialect.family, str(len(arguments))
        bindings = {**dict.fromkeys(_COUNTS, count), "\\@": f"_{serial:05}", "\\.": f"??{serial:04}"}
        if not self.parameters and self.counts_arguments:
            bindings |= {f"{self._mark}{digit}": "" for digit in range(self.first_position, 10)}
            if self.dialect.macro_zero:
                bindings["\\0"] = count if self.dialect.macro_zero == "count" else self.name
        if self.dialect.assembler:
            bindings |= {"\\#": count, "\\*": ",".join(arguments), "ALLARGS": ",".join(arguments)}
        for index, argument in enumerate(arguments[:99], self.first_position):
            key = _position(index, self._mark)
            # To TSC's assembler, quotes only hold an argument together.
            grouped = key[0] == "&" and family == "motorola" and key not in self._wants_quotes
            grouped = grouped or (self.dialect.quotes == "asm6809" and key in self._pasted)
            bindings[key] = argument[1:-1] if grouped and _IS_QUOTED(argument) else argument
        bindings |= {name: f"??{serial:04}{name.lstrip(':')}" for name in self.generated}
        if self.labels:  # the caller's .loop must not be taken for the macro's own
            passed = self.labels.intersection(self._words(",".join(arguments)))
            bindings |= {
                name: f"{name}_{serial}" if name[-1] != "$" else f".{name[:-1]}_{serial}" for name in passed
            }
        bindings |= self.parameters
        return bindings | {name: text for name, text in zip(self.parameters, arguments, strict=False) if text}


@cache
def _pattern(family: str, name: str, text: str) -> re.Pattern[str]:
    glue = "&*" if family == "intel" else "&?"  # CP/M source doubles it in an inner macro
    unglued = "&" if family == "intel" else "[&1-9]"
    return re.compile(
        rf"(?P<comment>{_COMMENT})|(?P<quoted>{text})|(?P<position>{_POSITIONAL})"
        rf"|(?P<before>\\|{glue})(?P<name>{name})(?P<after>&(?!{unglued}))?|[$%@]?[0-9]\w*|\$\w+|&&+|\\&",
        re.ASCII,
    )


@cache
def _quoted_pattern(family: str) -> re.Pattern[str]:
    marks = {"intel": r"&&?|\\|(?<=&)", "modern": "&"}.get(family, r"[&\\]")
    escapes = r"|\\." if family == "modern" else ""
    return re.compile(
        rf"({_POSITIONAL})|(?:{marks})({NAME})&?|(?<![\w.$?@])({NAME})&(?![1-9]){escapes}", re.ASCII
    )


def substitute(line: InputLine, bindings: Mapping[str, str], dialect: Dialect) -> InputLine:
    """Replaces each parameter in a line. An & glues one to its neighbour, and marks one in quotes."""
    growth = 0
    family = dialect.family

    def counted(text: str) -> str:
        nonlocal growth
        growth += len(text)
        if growth > MAX_EXPANDED_LINE:
            raise LimitError(f"a macro's line grows past the limit of {MAX_EXPANDED_LINE:,} characters")
        return text

    def in_quotes(match: re.Match[str]) -> str:
        name = match[match.lastindex] if match.lastindex else ""
        if fold(name, dialect) in bindings:
            return counted(bindings[fold(name, dialect)])
        word = re.split(r"[.$?@]", name)[0] if match[2] else ""  # in '&TEXT$' the $ is not of the name
        if fold(word, dialect) in bindings:
            return (
                counted(bindings[fold(word, dialect)])
                + match[0][match.start(2) - match.start() + len(word) :]
            )
        following = re.compile(NAME).match(match.string, match.end()) if match[0][-1] == "&" else None
        glued = family == "intel" and following and fold(following[0], dialect) in bindings
        return match[0][:-1] if glued else match[0]

    def replace(match: re.Match[str]) -> str:
        text = match[0]
        if match["quoted"]:
            plain = text in ("'&", "'\\") or dialect.names == "ca65"
            return text if plain else _quoted_pattern(family).sub(in_quotes, text)
        if match["position"]:
            if text[1] == "{":
                return counted(bindings.get(text, ""))
            # TSC's assembler puts an argument anywhere, and writes AND as \&.
            anywhere = family == "motorola" and bindings["NARG"] != "0"
            after_term = re.match(r"[\w)\]]&", code[max(match.start() - 1, 0) : match.start() + 1])
            is_and = after_term and not (anywhere or glues(match))
            return counted(bindings[text[:2]] + text[2:]) if text[:2] in bindings and not is_and else text
        if text == "\\&":
            return "&"
        if not match["name"]:
            return text
        argument = bindings.get(fold(match["name"], dialect))
        before, after = match["before"], match["after"] or ""
        following = re.match(NAME, code[match.end() : match.end() + 80]) if after else None
        if argument is None:
            glued = following is not None and fold(following[0], dialect) in bindings and glues(match)
            return text[:-1] if glued else text
        if glues(match) and dialect.names != "ca65":
            return counted(argument)
        return counted(before.strip("\\") + argument + after)

    def loosely(match: re.Match[str]) -> str:
        whole, pieces = match[0].upper(), re.split(r"(\\?[A-Za-z0-9]+\\?)", match[0])
        if whole in bindings:
            return counted(bindings[whole])
        for index in range(1, len(pieces), 2):
            piece = pieces[index].upper()
            name = piece[1:-1] if piece[0] == piece[-1] == "\\" else piece
            pieces[index] = counted(bindings[name]) if name in bindings else pieces[index]
        return "".join(pieces)

    def glues(match: re.Match[str]) -> bool:
        # Where & is also AND, it glues only in a label or an operation, or at the start of a term.
        if family == "intel":
            return True
        start = match.start()
        if match[0][0] == "&" and not re.match(r"[\w)\]'\s]", code[start - 1 : start] or "#"):
            return True
        return start < fields_end

    code = line.code
    fields_end = first.end() if (first := _FIRST_FIELDS(code)) else 0
    pattern = _pattern(family, NAMES[dialect.names].pattern, text_pattern(dialect))
    if dialect.loose_parameters:
        expanded = re.sub(r"[\w\\]+", loosely, code)
    else:
        expanded = code if code[:1] == "*" and "=" not in code else pattern.sub(replace, code)
    return line if expanded == code else line._replace(text=expanded, code=expanded)
