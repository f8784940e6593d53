"""What the directives share in reading their operands."""

import re
from collections.abc import Callable

from asm.assembler.context import Context
from asm.assembler.lexicon import is_name, text_pattern, unquote
from asm.diagnostics import LineError

# Each takes the text after the directive's name, and gives the bytes to lay down.
Directive = Callable[[Context, str], bytes]


def items_of(context: Context, rest: str, least: int = 1, most: int = 1 << 30) -> list[str]:
    operand = context.operand(rest, is_data=True)
    items = context.assembly.fields.split(operand) if operand else []
    if len(items) < least:
        raise LineError("an operand is missing", hint="write its value after the directive")
    if len(items) > most:
        raise LineError(f"unexpected {items[most] or ','}", items[most], "there is one operand too many")
    return items


def string_of(context: Context, item: str) -> bytes | None:
    """The bytes of an item that is nothing but quoted text."""
    if item[:1] in ("'", '"', "/") and re.fullmatch(text_pattern(context.dialect), item):
        doubt_escapes(context, item)
        text = unquote(item, context.dialect)
        if len(text) > 1 and item[0] not in context.dialect.list_quotes:
            message = (
                f"{item} is laid down as text, but {context.dialect.assembler} would make one byte of it"
            )
            context.warn(message, item, 'write FCC "text"')
        return text
    return None


def doubt_escapes(context: Context, text: str) -> None:
    dialect = context.dialect
    plain = dialect.escapes == "none" and not dialect.assembler
    if plain and text[0] == '"' and (escape := re.search(r"\\[nr0]", text)):
        context.warn(f"{escape[0]} is two characters here", escape[0], "the switch escapes=c makes it one")


def name_of(context: Context, text: str) -> str:
    if not is_name(text, context.dialect):
        raise LineError(f"expected a name, not {text or 'nothing'}", text, "a name starts with a letter")
    return text
