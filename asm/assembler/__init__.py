"""Turns source into a program."""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from asm.assembler.expressions import LOCATION, RELATIONS, Expression, Operation, parse_expression
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["LOCATION", "RELATIONS", "Expression", "Operation", "parse_expression"]
