"""The smallest pieces of source: names, numbers and quoted text."""

import re
from functools import cache
from typing import NamedTuple

from asm.diagnostics import LineError
from asm.dialects import Dialect

NAME = r"(?:(?:[A-Za-z_?]|\.(?=\w)|@(?![0-9]))[\w.$?@]*|[0-9]+\$(?!\w))"
IS_NAME = re.compile(NAME, re.ASCII).fullmatch
MAX_BITS = 256


class Names(NamedTuple):
    pattern: str
    local: str  # matches the start of one that belongs to the last global label
    marks: str = r"\s*:(?![=:])"  # a label that has no name
    nameless: str = r":(?:\++|-+)"  # a reference to the next or the last of those


_BRANCH_POINTS = ("!", r"[<>](?=\s*$)")
_DIGIT_OF_A_NAME = r"[1-9](?=[0-9A-Fa-f]*+[G-Zg-z_]\w)"  # as in 80COL, which is no number
NAMES = {
    "common": Names(NAME, r"[.@0-9]"),
    "intel": Names(NAME, r"[.0-9]"),
    "global": Names(NAME, r"[@0-9]"),
    "lwasm": Names(
        r"(?:(?:[A-Za-z_?]|\.(?=\w)|@(?![0-7]))[\w.$?@]*|[0-9]+\$[\w$]*)", r"(?!\?\?).*[@?$]", *_BRANCH_POINTS
    ),
    "asm6809": Names(r"(?:(?:[A-Za-z_]|\.(?=\w)|\?\?)[\w.]*)", r"(?!)", *_BRANCH_POINTS),
    "as": Names(rf"(?:\$\$\w+|{NAME})", r"[.$0-9]", r"[-+/](?!\S)", r"(?:\++|-+)(?=\s*$)"),
    "merlin": Names(rf"(?:(?:[A-Za-z_?@~\]]|:(?=\w)|{_DIGIT_OF_A_NAME})[\w?@]*)", ":", "(?!)", "(?!)"),
    "ca65": Names(r"(?:(?:::)?[A-Za-z_?@][\w$?@]*(?:::\w+)*)", "@"),
}
NAMES["lwasm-dollar"] = NAMES["lwasm"]._replace(local=r"(?!\?\?).*[@?]")

# Period source leaves the quote after one character open ('A), so where quoted text ends takes some care.
_ENDED = r"(?=[\s,;)\]>+\-*/|&^!=<]|$)"
_CLOSED = rf"'(?:[^']|'')*+'{_ENDED}"
_CHARACTER = r"'.?'?"
_IMMEDIATE = r"(?<=\#)'(?!.\w'|\\.').'?"
_OPEN_BEFORE_ANOTHER = r"'(?:[^']|'(?!'))(?=[,+\-](?:[^']*+(?<=[\s,+\-(]))?'|\s[^']*+'[^\s,;']|$)"
_DOUBLE = r'"(?:[^"]|"")*+"'
_ESCAPED = r'"(?:[^"\\]|\\.|"")*+"|' + r"'\\[nrt0]'"
_ESCAPED_SINGLE = r"'(?:[^'\\]|\\.|'')*+'"
_SINGLE = {
    "motorola": f"{_IMMEDIATE}|{_OPEN_BEFORE_ANOTHER}|{_CLOSED}|{_CHARACTER}",
    "mos": f"{_IMMEDIATE}|{_CLOSED}|{_CHARACTER}",
    "intel": f"'(?:[^']|'')*+'|{_CHARACTER}",
    "modern": f"{_IMMEDIATE}|{_CLOSED}|{_CHARACTER}",
    "merlin": f'{_IMMEDIATE}|{_CLOSED}|{_CHARACTER}|".',
}
_SINGLE["lwasm"] = f'"..|{_SINGLE["motorola"]}'
_SINGLE["asm6809"] = rf"(?:^|(?<=,)|(?<=,\s))/[^/]*+/|{_SINGLE['motorola']}"
_ESCAPES = {"n": 10, "r": 13, "t": 9, "e": 27, "a": 7, "b": 8, "f": 12, "v": 11, "\\": 92, '"': 34, "'": 39}
_PREFIXES = {"$": 16, "%": 2, "@": 8, "0X": 16, "0B": 2, "0O": 8}
_SUFFIXES = {"H": 16, "B": 2, "O": 8, "Q": 8, "D": 10}


def text_pattern(dialect: Dialect) -> str:
    """The pattern of quoted text."""
    return _text_pattern(dialect.quotes or dialect.family, dialect.escapes)


@cache
def _text_pattern(quotes: str, escapes: str) -> str:
    double = {"none": _DOUBLE, "all": f"{_ESCAPED}|{_ESCAPED_SINGLE}"}.get(escapes, _ESCAPED)
    if quotes == "merlin":
        double = r'"[^"]"|"(?!.(?:\s|$))[^"]*+"'
    return f"{double}|{_SINGLE[quotes]}"


def is_name(text: str, dialect: Dialect) -> bool:
    return re.fullmatch(NAMES[dialect.names].pattern, text, re.ASCII) is not None


def is_local(name: str, dialect: Dialect) -> bool:
    """Whether a name belongs to the last global label, as .loop, @loop and 10$ do in most dialects."""
    return not name.isalnum() and re.match(NAMES[dialect.names].local, name) is not None


def fold(text: str, dialect: Dialect) -> str:
    """The form in which names are compared."""
    return text.upper() if dialect.case == "ignore" else text


def number(text: str) -> int:
    digits = text[0] + text[1:].upper().replace("_", "").replace("$", "")
    if digits[0] in _PREFIXES:
        digits, base = digits[1:], _PREFIXES[digits[0]]
    elif digits[-1] != "H" and digits[:2] in _PREFIXES and len(digits) > 2:
        digits, base = digits[2:], _PREFIXES[digits[:2]]
    elif digits[-1] in _SUFFIXES:
        digits, base = digits[:-1], _SUFFIXES[digits[-1]]
    else:
        base = 10
    if not digits or digits.strip("0123456789ABCDEF"[:base]):
        raise LineError(f"{text} is not a number", text, "write 255, $FF, 0FFH, %1010, 1010B, @17 or 17Q")
    if len(digits) > MAX_BITS or (value := int(digits, base)).bit_length() > MAX_BITS:
        raise LineError(f"a number is past the limit of {MAX_BITS} bits", text)
    return value


def text_bytes(text: str) -> bytes:
    if not text.isascii():
        stray = next(character for character in text if not character.isascii())
        raise LineError(f"{stray!r} is not an ASCII character", stray, "write its code as a number")
    return text.encode()


def _escape(escape: str, dialect: Dialect) -> int:
    """The byte for what follows a backslash."""
    if dialect.escapes == "few":
        return _ESCAPES[escape] if escape in "nr" else text_bytes(escape)[0]
    if escape[0] in "xX" and escape[1:]:
        return int(escape[1:], 16)
    if escape[0] in "0123456789":
        base = 10 if dialect.escapes == "all" and escape[0] != "0" else 8
        if not escape.strip("0123456789"[:base]) and int(escape, base) <= 0xFF:
            return int(escape, base)
    elif (letter := escape.lower() if dialect.escapes == "all" else escape) in _ESCAPES:
        return _ESCAPES[letter]
    raise LineError(f"unknown escape \\{escape}", f"\\{escape}", "write a backslash twice")


def unescape(text: str, dialect: Dialect, quote: str = '"') -> bytes:
    """The bytes of what stands between two quotes."""
    longer = {"few": "", "all": "[xX][0-9A-Fa-f]{1,2}|0[0-7]{0,3}|[0-9]{1,3}|"}
    pattern = rf"\\({longer.get(dialect.escapes, 'x[0-9A-Fa-f]{2}|[0-7]{1,3}|')}.)|[^\\]+"
    return b"".join(
        bytes([_escape(match[1], dialect)]) if match[1] else text_bytes(match[0].replace(quote * 2, quote))
        for match in re.finditer(pattern, text)
    )


def unquote(token: str, dialect: Dialect) -> bytes:
    """The bytes of a token that is quoted text."""
    quote = token[0]
    if quote == '"' and token[-1] != quote:
        data = text_bytes(token[1:])
    elif dialect.escapes != "none" and (
        quote != "'" or re.fullmatch(_ESCAPED_SINGLE if dialect.escapes == "all" else r"'\\[nrt0]'", token)
    ):
        data = unescape(token[1:-1], dialect, quote)
    elif len(token) > 2 or token == '""' or (token == "''" and "intel" in (dialect.family, dialect.quotes)):
        data = text_bytes(token[1:-1].replace(quote * 2, quote))
    else:
        data = text_bytes(token[1:] or " ")  # an editor has trimmed the blank after an open quote
    if dialect.family == "merlin" and quote == '"':
        return with_high_bits(data)
    return data.translate(dialect.characters)


def with_high_bits(data: bytes) -> bytes:
    return bytes(byte | 0x80 for byte in data)
