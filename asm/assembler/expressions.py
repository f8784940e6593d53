"""Expressions: parsed once into postfix order, then evaluated without recursion."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple, cast

from asm.assembler.lexicon import MAX_BITS, NAMES, number, text_pattern, unquote
from asm.diagnostics import LineError
from asm.dialects import DIALECTS, Dialect
from asm.dialects.operators import OPERATORS
from emulator.support import checked

MAX_NESTING = 256
LOCATION = "*"
IS_DEFINED = "defined "  # before a name, it asks the lookup whether there is such a symbol
SIZE = " size"  # after the name of a structure, a block or data, it names the size of that


def _divide(left: int, right: int) -> int:
    if right == 0:
        raise LineError("division by zero", hint="check the divisor")
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _divide_exactly(left: float, right: float) -> float:
    return left / right if right else _divide(1, 0)


def _count(value: int) -> int:
    if not 0 <= value <= MAX_BITS:
        raise LineError(f"a shift or power of {value} is outside 0..{MAX_BITS}")
    return value


_BINARY: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "%": lambda left, right: left - right * _divide(left, right),
    "**": lambda left, right: int(left ** _count(right)),
    "<<": lambda left, right: left << _count(right),
    ">>": lambda left, right: left >> _count(right),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "&&": lambda left, right: int(bool(left and right)),
    "||": lambda left, right: int(bool(left or right)),
    "!!": lambda left, right: int(bool(left) != bool(right)),
}
RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_UNARY: dict[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "NOT": operator.invert,
    "!": lambda value: int(not value),
    "<": lambda value: value & 0xFF,
    ">": lambda value: value >> 8 & 0xFF,
    "LOW": lambda value: value & 0xFF,
    "HIGH": lambda value: value >> 8 & 0xFF,
    "BANK": lambda value: value >> 16 & 0xFF,
    "WORD": lambda value: value & 0xFFFF,
    "HIWORD": lambda value: value >> 16 & 0xFFFF,
}
_FUNCTIONS = {
    **{"LO": "LOW", "HI": "HIGH", ".LOBYTE": "LOW", ".HIBYTE": "HIGH", ".BANKBYTE": "BANK"},
    **{".LOWORD": "WORD", ".HIWORD": "HIWORD", ".NOT": "!", ".BITNOT": "~"},
}
_TIGHTEST = 99
_WORDS = "MOD|SHL|SHR|AND|OR|XOR|EQ|NE|LT|LE|GT|GE"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def _any_of(spellings: Iterable[str]) -> str:
    ordered = sorted(spellings, key=len, reverse=True)
    words = "|".join(re.escape(each) for each in ordered if each[-1].isalpha() and each[0] != "!")
    signs = "|".join(re.escape(each) for each in ordered if not each[-1].isalpha() or each[0] == "!")
    return rf"(?:{words})(?![\w.?@])|{signs}" if words else signs


@cache
def _patterns(operators: str, names: str, text: str, signed: bool) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What can stand where a term is due, and what where an operator is."""
    style, (name, _, _, nameless) = OPERATORS[operators], NAMES[names]
    # HIGH, LOW and NOT are ordinary names unless a term follows them.
    sign = r"|\s+(?:[-+]\S|\*\s*(?:$|[-+)]))" if signed else ""
    fraction = r"[0-9]+\.[0-9]*|" if style.values == "fractions" else ""
    # Where ] starts a name, braces stand in for square brackets.
    opener, closer = ("{", "}") if names == "merlin" else (r"\[", r"\]")
    term = (
        r"\s*(?:(?P<hexadecimal>X'[0-9A-F]+')"
        rf"|(?:\.DEF|\.?DEFINED)\s*\(\s*(?P<defined>{name})\s*\)"
        rf"|(?:\.SIZEOF\s*\(|SIZEOF\{{)\s*(?P<size>{name})\s*[)}}]"
        rf"|(?P<function>(?:{'|'.join(map(re.escape, _FUNCTIONS))})(?=\s*\()"
        r"|\.(?:BIT)?NOT(?=\s*[\w$%(.]|\s+@)\b)"
        rf"|(?P<nameless>{nameless})|(?P<prefix>{_any_of(style.prefixes)}|(?:HIGH|LOW|NOT)"
        rf"(?=\s*\(|\s+(?!(?:{_WORDS})\b)[\w$'\"@.?]|\s+%[01]{sign}))"
        rf"|(?P<name>{name})|(?P<number>{fraction}[$%@]\w+|[0-9][\w$]*)|(?P<open>[({opener}])"
        rf"|(?P<quoted>{text})|(?P<location>[*$.]))"
    )
    infix = rf"\s*([){closer}{':' if '?' in style.infixes else ''}]|{_any_of(style.infixes)})"
    return re.compile(term, re.IGNORECASE | re.ASCII), re.compile(infix, re.IGNORECASE)


class Operation(NamedTuple):
    name: str
    operands: int
    apply: Callable[..., int]


@cache
def _operation(name: str, operands: int, values: str) -> Operation:
    """Intel's assemblers work in unsigned words, where true is all ones. asm6809 keeps fractions."""
    if name == "?":
        return Operation(name, 3, lambda test, yes, no: yes if test else no)
    if name in RELATIONS and operands == 2:
        relation, true = RELATIONS[name], 0xFFFF if "words" in values else 1
        return Operation(name, 2, lambda left, right: true if relation(left, right) else 0)
    apply: Callable[..., int] = _BINARY[name] if operands == 2 else _UNARY[name]
    if values == "fractions" and name == "/":
        return Operation(name, 2, cast("Callable[..., int]", _divide_exactly))
    if values == "fractions" and name not in "+-*":
        return Operation(name, operands, lambda *terms: apply(*map(int, terms)))
    if values == "cut words":
        return Operation(name, operands, lambda *terms: apply(*terms) & 0xFFFF)
    if values != "words" or name in ("*", "**"):
        return Operation(name, operands, apply)

    def wrapped(*terms: int) -> int:
        # A value that was too large already stays so, to be refused where it is stored.
        return apply(*terms) & 0xFFFF if max(terms) <= 0xFFFF else apply(*terms)

    return Operation(name, operands, wrapped)


class Expression(NamedTuple):
    text: str
    steps: tuple[int | str | Operation, ...]

    @property
    def names(self) -> list[str]:
        return [step for step in self.steps if isinstance(step, str) and step != LOCATION]

    @property
    def complements(self) -> bool:
        return any(isinstance(step, Operation) and step.name in ("~", "NOT") for step in self.steps)

    def evaluate(self, lookup: Callable[[str], int | None], location: int = 0) -> int | None:
        """The value, or None if `lookup` gives None for any name. It gets each name as written.

        Under operators that keep fractions, it may be a float.
        """
        stack: list[int | None] = []
        for step in self.steps:
            if isinstance(step, str):
                stack.append(location if step == LOCATION else lookup(step))
            elif not isinstance(step, Operation):
                stack.append(step)
            else:
                values = stack[-step.operands :]
                value = None if None in values else step.apply(*values)
                if value is not None and int(value).bit_length() > MAX_BITS:
                    raise LineError(
                        f"a value is past the limit of {MAX_BITS} bits", self.text, "mask it with &"
                    )
                stack[-step.operands :] = (value,)
        return stack[0]


def parse_expression(text: str, dialect: Dialect = DIALECTS["modern"]) -> Expression:
    text = text.lstrip()
    if text.isascii() and text.isidentifier():
        return Expression(text, (text,))
    if dialect.dollar == "signed":
        text = re.sub(r"(?<!['\"\w])\$-(?=[0-9A-Fa-f])", "-$", text)
    ranks, infixes, prefixes, values = OPERATORS[dialect.operators]
    terms, operators = _patterns(
        dialect.operators, dialect.names, text_pattern(dialect), dialect.family == "intel"
    )
    steps: list[int | str | Operation] = []
    waiting: list[tuple[int, Operation | str]] = []  # operators by rank, and open brackets at rank 0
    position, end, wants_term = 0, len(text.rstrip()), True

    def release(rank: int) -> None:
        while waiting and waiting[-1][0] >= rank:
            steps.append(waiting.pop()[1])

    while wants_term or position < end:
        match = (terms if wants_term else operators).match(text, position)
        if not match:
            raise _unexpected(text, text[position:].strip(), wants_term)
        position, kind, token = match.end(), match.lastgroup, match[match.lastindex or 0]
        if not wants_term:
            if token in ")]}:":
                release(1)
                if not waiting or waiting.pop()[1] != token:
                    raise LineError(f"this {token} closes nothing", text[position - 1 :])
                if wants_term := token == ":":
                    waiting.append((ranks["?"], _operation("?", 3, values)))
            elif token == "?":
                release(ranks["?"] + 1)
                waiting.append((0, ":"))
                wants_term = True
            else:
                name = infixes[token.upper()]
                # Between Merlin 32's braces, operators rank as in algebra.
                rank = (OPERATORS["c"].ranks if (0, "}") in waiting else ranks)[name]
                release(rank)
                waiting.append((rank, _operation(name, 2, values)))
                wants_term = True
        elif kind == "prefix":
            name = prefixes.get(token, token.upper())
            waiting.append((ranks.get("u" + name, _TIGHTEST), _operation(name, 1, values)))
        elif kind == "function":
            name = _FUNCTIONS[token.upper()]
            waiting.append(
                (ranks.get("u!", _TIGHTEST) if name == "!" else _TIGHTEST, _operation(name, 1, values))
            )
        elif kind == "open":
            waiting.append((0, _CLOSERS[token]))
        else:
            steps.append(_term(kind, token, dialect))
            wants_term = False
        if len(waiting) > MAX_NESTING:
            raise LineError(
                f"the expression is nested deeper than the limit of {MAX_NESTING}",
                text,
                "name its parts with EQU",
            )
    release(1)
    if waiting:
        raise LineError(f"a closing {waiting[-1][1]} is missing", text, "brackets come in pairs")
    return Expression(text[:end], tuple(steps))


def _term(kind: str | None, token: str, dialect: Dialect) -> int | str:
    if kind in ("name", "nameless"):
        return {"<": "0B", ">": "0F"}.get(token, token)
    if kind == "number":
        if "." in token and len(token) < 32:
            return cast("int", float(token))
        if dialect.numbered_labels and re.fullmatch(r"[0-9]{1,32}[BFbf]", token):
            return token
        return number("@" + token if dialect.leading_zero_octal and re.fullmatch("0[0-7]+", token) else token)
    if kind == "hexadecimal":
        return number("$" + token[2:-1])
    if kind == "defined":
        return IS_DEFINED + token
    if kind == "size":
        return token + SIZE
    if kind == "location":
        return 0 if token == "$" and dialect.dollar == "zero" else LOCATION
    data = unquote(token, dialect)
    if not 1 <= len(data) <= 2:
        raise LineError(f"{token} is not a value", token, "only one or two characters make a number")
    return int.from_bytes(data, "little" if dialect.low_character_first else "big")


def _unexpected(text: str, rest: str, wants_term: bool) -> LineError:
    if not rest:
        return LineError(f"a value is missing after {text}" if text else "a value is missing", text)
    if rest[0] == '"' or (text[0] == "'" and text.count("'") == 1):
        return LineError("the closing quote is missing", rest if rest[0] == '"' else text)
    if wants_term:
        return LineError(f"expected a value, not {rest}", rest, "write a number, a name or 'c'")
    hint = "an operator may be missing, or the ; before a comment"
    return LineError(f"unexpected {rest}", rest, "there is one operand too many" if rest[0] == "," else hint)


@checked
def evaluate(text: str, symbols: Mapping[str, int] | None = None, location: int = 0) -> int:
    """The value of an expression in the modern dialect. `location` is what * and $ stand for."""

    def lookup(name: str) -> int:
        for spelling in (name, name.upper(), name.lower()):
            if symbols is not None and spelling in symbols:
                return symbols[spelling]
        close = get_close_matches(name, list(symbols or ()), n=1)
        raise LineError(f"undefined symbol {name}" + (f" (did you mean {close[0]}?)" if close else ""), name)

    value = parse_expression(text).evaluate(lookup, location)
    assert value is not None
    return value
