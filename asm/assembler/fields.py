"""Cutting a line into label, operation and operands."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

from asm.assembler.lexicon import NAMES, text_pattern
from asm.diagnostics import LineError
from asm.dialects import BORROWED, DOTTED_WORDS, Dialect

if TYPE_CHECKING:
    from asm.assembler.context import Context

ASSIGNMENTS = frozenset({"EQU", "=", "SET", "DEFL", ":=", "REG"})
END_MARK = "\x1a"  # the line that stands for whatever follows a Ctrl-Z
_NAMING = ASSIGNMENTS | {"MACRO", "MACR"}
_DATA = frozenset({"DB", "DW", "DS", "FCB", "FDB", "RMB"})
_NUMBERED = re.compile(r"([0-9]{1,32})(?::|(?!\S))")
_OPERATION = re.compile(r"\s*(?:([*$.]\s*=)|(:?=)|([.!#]?[A-Za-z_?@][\w.?@]*|<<<|>>>|--\^))", re.ASCII)
_COMMENT = re.compile(r"\s*(?:$|;|\*(?!\s*=\s*(?:[\w$*%@(]|['\[<>.?-][\w$])))")
# Under Motorola's rules `* = 1 IF FULL` is a comment, so *= must be beyond doubt.
_MOTOROLA_COMMENT = re.compile(r"\*(?!=[$*]| ?= ?[^\s=]+\s*(?:;|$))")
_CONTROL = re.compile(  # Intel's assembler controls, which only shape the listing
    r"\$\s*(?:(?:NO)?(?:TITLE|EJECT|LIST|GEN|COND|PAGING|PAGE\w+|PRINT|SYMBOLS|XREF|DEBUG|OBJECT|MACROFILE)\b"
    r"|MOD85|SAVE|RESTORE|[-+*]\w)|\s+\$[-+*][A-Z]",
    re.IGNORECASE,
)
_TOOL_CONTROL = re.compile(r"\s+(?:\.8080|OUTPUT\s+(?:HEX|SCODE))\s*(?:;|$)", re.IGNORECASE)
_STAR_EQU = re.compile(r"\s*\*\s+EQU(?=\s+\S+\s*(?:;|$))", re.IGNORECASE)
# Listing controls that, alone in column 1, are more likely to be labels.
_LIKELY_LABELS = frozenset(
    {"LIST", "NAME", "SKIP", "SPACE", "TITLE", "CODE", "OPT", "MON", "PUBLIC", "GLOBAL"}
)
_NEVER_BEFORE_A_WORD = frozenset({"SKIP", "SPACE", "CODE", "MON", "LIST", "PAGE"})
_INTEL_INCLUDE = re.compile(r"\$\s*INCLUDE\s*\((.*?)\)", re.IGNORECASE)
_VALUE = r"[#<>(\[~-]*+[\w$%@.'*]++[)\]]*+"
_SPACED_ARITHMETIC = re.compile(rf"(?: ?(?:[-+*/&|^,]|<<|>>|[<>=!]=?) ?{_VALUE})++\s*(?:;|$)")
_WORD_OPERATOR = re.compile(r" (?:MOD|SHL|SHR|AND|OR|XOR) [$%@0-9]", re.IGNORECASE)
_STARRED_PRAGMA = re.compile(r"\*+PRAGMA(?=\s)", re.IGNORECASE)
_PLAIN_OPERAND = re.compile(r"\s*+([\w$#@%.,+*-]*\w)(\s*+(?:;.*)?)").fullmatch
# A comma, or an operator and the start of its term.
_GOES_ON = re.compile(
    r""",|(?:<<|>>|&&|\|\||<>|![<>^]|[<>=!]=|[-+*/%&|^<>=!?])\s*+[-+~<>]?[\w$%@.'"(*]"""
).match
_BEFORE_COMMENT = re.compile(r"(?:'[^']*+'|<[^<>]*+>|[^;])*+").match  # to MAC, <;text> is an argument
_AWAITS_TERM = re.compile(r"(?:[\w)\]']\s*[*%]|[-+/&|^<>=~(,#?:])\Z")
_STEPPED = re.compile(r"(?:,\s*[XYUS]\+{0,2}|^[<>]|'.)\Z", re.IGNORECASE)
_PREFIX_ALONE = re.compile(r"(?:^#|(?:^|[#,])[<>])\Z")


@dataclass(slots=True)
class Statement:
    label: str = ""
    operation: str = ""  # upper case; a directive has lost its dot
    rest: str = ""  # the operands and the comment
    spelling: str = ""  # the operation as written
    fault: LineError | None = None
    encode: "Callable[[Context], bytes] | None" = None
    words: tuple[str, ...] = ()  # the cut might be another, were any of these a macro
    doubt: str = ""  # why its label might be no label


class Fields:
    """Knows the operations by name, since nothing else tells `RTS` in column 1 from a label."""

    def __init__(
        self,
        dialect: Dialect,
        mnemonics: Collection[str],
        directives: Collection[str],
        unreserved: Collection[str],
        bare: Collection[str],
    ) -> None:
        self._mnemonics = mnemonics
        self._directives = {*directives, *dialect.spellings} - ({*unreserved} - {*dialect.spellings})
        # These are known only where an operation must stand.
        self._borrowed = {word: word for word in unreserved} | BORROWED
        self._bare = bare  # the operations that are complete without an operand
        self._macros: set[str] = set()
        self._statements: dict[str, Statement] = {}
        names = NAMES[dialect.names]
        spaced = r"\s+:(?=\s*(?:;|$))" if names.marks != "(?!)" else "(?!)"
        if dialect.family == "intel":  # to its assemblers, a blank may come before any label's colon
            spaced = r"\s+:(?![=:+-])"
        self._first = re.compile(rf"(\s*)({names.pattern})(::?(?!=)|{spaced})?", re.ASCII).match
        self._mark = re.compile(names.marks).match
        self.use(dialect)

    def use(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._pieces = re.compile(rf"{text_pattern(dialect)}|\s+|[;,!()\[\]<>{{}}]").finditer
        self._statements.clear()

    def learn_macro(self, name: str) -> None:
        if name not in self._macros and (name in self._borrowed or name in self.dialect.spellings):
            self._statements.clear()
        self._macros.add(name)

    def statement(self, text: str) -> Statement:
        statement = self._statements.get(text)
        if statement is None or not self._macros.isdisjoint(statement.words):
            statement = self._statements[text] = self._cut(text)
        return statement

    def is_operation(self, word: str) -> bool:
        return word in self._mnemonics or word in self._directives or word in self._macros

    def is_macro(self, word: str) -> bool:
        return word in self._macros

    def words(self) -> frozenset[str]:
        """Each operation as it was spelt, and each dotted label that stands alone and so might be one."""
        found = {
            each.spelling or each.label * each.label.startswith(".") for each in self._statements.values()
        }
        return frozenset(map(str.upper, found)) - self._macros

    def is_mnemonic(self, word: str) -> bool:
        return word in self._mnemonics

    def _operation(self, text: str, position: int) -> Statement:
        match = _OPERATION.match(text, position)
        if match:
            word = "*=" if match[1] else match[0].lstrip().upper()
            spellings = self.dialect.spellings
            if word[0] in ".!#" and word[1:] in self._directives and word not in self._macros:
                # Without the dot, SPACE spaces the listing.
                word = spellings.get(word) or (
                    "DS" if word == ".SPACE" else spellings.get(word[1:], word[1:])
                )
            elif word in spellings and word not in self._macros:
                word = spellings[word]
            return Statement("", word, text[match.end() :], match[0].lstrip())
        if _COMMENT.match(text, position):
            return Statement()
        stray = text[position:].strip()
        if self.dialect.assembler and stray == text.strip() == ".":  # to some it is a label
            return Statement("", "WARNING", "this line holds only a dot, and is passed over")
        hint = "a line is: label, operation, operands, comment; a comment line starts with * or ;"
        if not stray[0].isprintable():
            return Statement(
                fault=LineError(f"stray control character ${ord(stray[0]):02X}", stray, "remove it")
            )
        return Statement(fault=LineError(f"expected a label or an operation, not {stray}", stray, hint))

    def _cut(self, text: str) -> Statement:
        if text == END_MARK:
            return Statement("", "WARNING", "Ctrl-Z ends the file, and the text after it is not assembled")
        if (text[:1] in "*#$;" or text.lstrip()[:1] in "*;.oO$") and (unusual := self._unusual(text)):
            return unusual
        statement = self._labelled(text)
        word = statement.operation
        if word not in self._mnemonics and word not in self._macros and word not in self._directives:
            statement.operation = self._borrowed.get(word.removeprefix("."), word)
        return statement

    def _unusual(self, text: str) -> Statement | None:
        """A comment, or a line that is not made of the usual fields."""
        if match := _STAR_EQU.match(text):
            if text[0] == "*" and not self.dialect.star_equates:
                return Statement("", "NAM", " ORG " + text[match.end() :].strip())
            return Statement("", "*=", text[match.end() :])
        if "*PRAGMA" in self.dialect.spellings:
            if match := _STARRED_PRAGMA.match(text):
                return Statement("", "OPT", text[match.end() :], match[0])
            if text[:1] == "#":
                return Statement()
        if _COMMENT.match(text) or _CONTROL.match(text) or _TOOL_CONTROL.match(text):
            return Statement()
        if self.dialect.family in ("motorola", "merlin") and _MOTOROLA_COMMENT.match(text):
            return Statement()
        if self.dialect.assembler and self.dialect.family == "motorola" and text.lstrip()[:1] == "*":
            return Statement("", "NAM", " ORG " + text.partition("=")[2].strip())  # a comment to them
        if match := _INTEL_INCLUDE.match(text):
            return Statement("", "INCLUDE", match[1])
        return None

    def _labelled(self, text: str) -> Statement:
        first = self._first(text)
        if not first:
            if mark := self._mark(text) or (self.dialect.numbered_labels and _NUMBERED.match(text)):
                statement = self._operation(text, mark.end())
                statement.label = mark[0].strip().rstrip(":") or ":"
                return statement
            return self._operation(text, 0)
        indent, name, colon = first.groups()
        word = name.upper()
        if indent and not colon and word in self._mnemonics and "=" not in text and "EQU" not in text.upper():
            return self._operation(text, 0)  # the commonest line, and one with no other reading
        labelled = self._operation(text, first.end())
        labelled.label = name
        is_known = self.is_operation(word) or word in DOTTED_WORDS
        if indent and word + labelled.operation in self._mnemonics and labelled.operation:
            labelled.doubt = "split"
        elif is_known and (indent or not colon or (word in self._bare and text[first.end() :][:1].strip())):
            labelled.doubt = "operation"
        elif indent and not colon:
            labelled.doubt = "indented"
        if colon and not (indent and word in self._mnemonics and self.dialect.family == "merlin"):
            return labelled
        if self.dialect.column_labels and not indent:
            return labelled
        unlabelled = self._operation(text, 0)
        if self.dialect.column_labels and labelled.operation not in ASSIGNMENTS:
            return unlabelled
        statement = labelled if self._is_label(labelled, unlabelled, bool(indent)) else unlabelled
        statement.words = tuple({labelled.operation, unlabelled.operation} - self._macros)
        return statement

    def _is_label(self, labelled: Statement, unlabelled: Statement, indented: bool) -> bool:
        """Whether a first word without a colon is a label."""
        first, second = unlabelled.operation, labelled.operation
        complete = self.is_operation(second) and (
            second in self._bare or second in self._macros or not is_blank(labelled.rest)
        )
        if not self.is_operation(first):
            if indented:
                return complete and (second in _NAMING or second not in ("END", "PAGE", "LIST", "NAME"))
            if first[:1] == "." and first[1:] in self._borrowed and second and not self.is_operation(second):
                return second.removeprefix(".") in self._borrowed  # as in `.proc main`
            # `LDAX #1` in column 1 is a misspelt operation, not a label before nonsense.
            return labelled.fault is None or unlabelled.fault is not None
        if second == "=" and first in ("FCC", "FCS", "FCN"):  # FCC =TEXT=
            return False
        if indented:
            if self.dialect.comments == "semicolon" and first in self._directives and second in _DATA:
                return complete  # ADDR DS 2
            remark = first in self._bare and self.dialect.comments == "bare"  # CLRA  = ZERO
            return complete and (second == "EQU" or (second in ("=", ":=") and not remark))
        dotted = unlabelled.spelling[0] == "."
        if dotted and first == "MACRO":  # in a later pass its name is known, and looks like a call
            return complete and second not in self._macros
        if is_blank(unlabelled.rest):
            likely = first in _LIKELY_LABELS or (
                dotted and first == "END" and self.dialect.family == "modern"
            )
            return first not in self._macros and (first not in self._bare or likely)
        if first in _NEVER_BEFORE_A_WORD and not dotted and first not in self._macros and second:
            return True
        if first in self._directives and (dotted or first in ("TTL", "TITLE", "NAM")):
            return complete and (dotted or first == "TITLE" or second not in self._bare)
        return complete and (second in self._mnemonics or not is_blank(labelled.rest) or second in _NAMING)

    def operand(self, rest: str, spaced: bool = False) -> tuple[str, str]:
        """The operand field at the start of `rest`, and the comment. `spaced` lets it hold blanks."""
        if plain := _PLAIN_OPERAND(rest):
            return plain[1], plain[2]
        rest = rest.lstrip()
        bare = self.dialect.comments != "semicolon" and not spaced
        depth, end = 0, len(rest)
        for match in self._pieces(rest):
            piece, start = match[0], match.start()
            if piece in "([":
                depth += 1
            elif piece == ")" or (piece == "]" and depth > 0):
                depth -= 1
            elif piece == ";":
                end = start
                break
            elif bare and depth <= 0 and piece.isspace():
                if self.dialect.family == "mos" and piece == " " and looks_like_arithmetic(rest[start:]):
                    bare = False
                elif (
                    rest[match.end() :][:1] == ":"
                    and "?" in rest[:start]
                    and self.dialect.comments == "loose"
                ):
                    continue
                elif not self._goes_on(rest[max(0, start - 8) : start], rest[match.end() : match.end() + 40]):
                    end = start
                    break
        return rest[:end].rstrip(), rest[end:]

    def _goes_on(self, tail: str, following: str) -> bool:
        """Whether an operand that ends with `tail` goes on after a blank."""
        if tail.endswith(","):
            return not tail.endswith("',") or tail[-4:-3] == "'" or tail[-3:-2] not in ("", "#", ",")
        if self.dialect.comments == "loose":
            if _STEPPED.search(tail):
                return tail[-2:-1] == "'" and _GOES_ON(following) is not None
            return bool(_AWAITS_TERM.search(tail) or _GOES_ON(following))
        if tail in ("<", ">") and self._mark("!"):  # a reference to a label without a name
            return False
        return _PREFIX_ALONE.search(tail) is not None

    def split(self, operand: str, angles: bool = False) -> list[str]:
        """The items between commas. With `angles`, <a,b> is one item, as in a macro call."""
        items, start, depth, angled = [], 0, 0, 0
        for match in self._pieces(operand):
            piece = match[0]
            if piece in "([{":
                depth += 1
            elif piece in ")}" or (piece == "]" and depth > 0):
                depth -= 1
            elif angles and piece == "<" and (angled or _opens_group(operand, start, match.start())):
                angled += 1
            elif piece == ">" and angled:
                angled -= 1
            elif piece == "," and depth <= 0 and not angled:
                items.append(operand[start : match.start()].strip())
                start = match.end()
        return [*items, operand[start:].strip()]

    def arguments(self, rest: str) -> list[str]:
        """Those of a macro call, without the brackets that hold one together."""
        if self.dialect.family == "merlin":
            return self._merlin_arguments(rest.lstrip())
        if self.dialect.macro_zero == "name" and "\\," in rest:  # lwasm passes a comma as \,
            return [each.replace("\\,", ",") for each in re.split(r"(?<!\\),", rest.split()[0])]
        if self.dialect.family == "intel" and "<;" in rest and (code := _BEFORE_COMMENT(rest)):
            return self.ungrouped(code[0]) if code[0].strip() else []
        opening = re.search(r"(?:^|,)\s*+<", rest.partition(";")[0])
        operand = self.operand(rest, spaced=opening is not None and ">" in rest[opening.end() :])[0]
        return self.ungrouped(operand) if operand else []

    def ungrouped(self, text: str) -> list[str]:
        brackets = "{}" if self.dialect.names == "ca65" else "<>"
        items = self.split(text, angles=brackets == "<>")
        return [item[1:-1] if item[:1] + item[-1:] == brackets else item for item in items]

    def _merlin_arguments(self, rest: str) -> list[str]:
        """A semicolon parts them, and only a blank ends them."""
        items, start = [], 0
        for match in self._pieces(rest + " ") if not is_blank(rest) else ():
            if match[0] == ";" or match[0].isspace():
                items.append(rest[start : match.start()])
                start = match.end()
                if match[0] != ";":
                    break
        return items

    def chained(self, text: str) -> tuple[list[str], list[str]]:
        """The statements of a line, which CP/M source joins with !; and what follows each ! in a comment."""
        parts, start, end = [], 0, 0 if _COMMENT.match(text) else len(text)
        if text.startswith("$"):
            return [text], []
        for match in self._pieces(text, 0, end):
            if match[0] == ";":
                end = match.start()
                break
            if match[0] == "!" and text[match.end() : match.end() + 1] != "=":
                parts.append(text[start : match.start()])
                start = match.end()
        parts.append(text[start:])
        after = [" " + part for part in text[end:].split("!")[1:]]
        return [parts[0], *(" " + part for part in parts[1:])], after


def _opens_group(operand: str, item: int, angle: int) -> bool:
    """Whether a < begins its item and is closed, unlike the low byte in `<NAME,>NAME`."""
    if angle - item > 80 or operand[item:angle].strip():
        return False
    return re.match(r"[^>]*+>+\s*(?:,|$)", operand[angle : angle + 1000]) is not None


def is_blank(rest: str) -> bool:
    return rest.lstrip()[:1] in ("", ";")


def looks_like_arithmetic(comment: str) -> bool:
    """Whether what follows an operand, such as ` + 1`, could be more of it."""
    return bool(_SPACED_ARITHMETIC.match(comment) or _WORD_OPERATOR.match(comment))
