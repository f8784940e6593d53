"""A condition on a routine's inputs and outputs, in the debugger's expression language."""

import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from asm import evaluate
from asm.assembler import RELATIONS, Operation, parse_expression
from emulator import InputError
from emulator.support import error_context, unknown
from harness.bits import Flags
from harness.calls.places import DataPlace
from harness.calls.values import Column

_MOST_BITS = 4096  # of any value on the way
_MACHINE_BITS = 62  # up to which numpy's own integers are safe
_ELEMENT = re.compile(r"\[\s*([A-Za-z_]\w*)\s*(?:\+([^\[\]]*))?\]")
_ELEMENT_NAME = "{}?{}"
_LOGICAL = ("&&", "||", "!!")
_BITWISE = ("&", "|", "^")
_BY_COUNT = {"<<": operator.lshift, ">>": operator.rshift, "**": operator.pow}


class _Magnitude(NamedTuple):
    """What is known of a value before any is given."""

    bits: int  # that its magnitude can have
    is_condition: bool = False
    constant: int | None = None


class Formula:
    """Names are those of `places`, in any letter case, or else symbols. `[row+3]` is a byte of a row.

    A whole row is one number, with its bytes in the order `byteorder`.
    """

    def __init__(
        self, text: str, places: Mapping[str, DataPlace], symbols: Mapping[str, int], byteorder: str
    ) -> None:
        self.text, self._places, self._byteorder = text, places, byteorder
        # For each name that stands for a place: that place's name, and the index of the byte if it is one.
        self.terms: dict[str, tuple[str, int | None]] = {}
        with error_context(text):
            plain = _ELEMENT.sub(lambda found: self._element(found, symbols), text)
            if "[" in plain:
                raise InputError(
                    "[ ] takes one byte of a row, as in [data+3]; name other memory as an output"
                )
            self._steps = [self._resolved(step, symbols) for step in parse_expression(plain).steps]
            self._bits = self._check()

    @property
    def names(self) -> set[str]:
        """Those of the places that it uses."""
        return {name for name, _ in self.terms.values()}

    def holds(self, columns: Mapping[str, Column], count: int) -> tuple[Flags, Flags]:
        """For each call, whether the condition holds, and whether it is defined at all."""
        kind = np.int64 if self._bits <= _MACHINE_BITS else object
        values = {
            term: self._number(columns[name], index).astype(kind)
            for term, (name, index) in self.terms.items()
        }
        truth, undefined = self.evaluate(values, lambda value: np.asarray(value).astype(kind))
        return np.broadcast_to(truth != 0, count), np.broadcast_to(undefined == 0, count)

    def evaluate(
        self, values: Mapping[str, Any], number: Callable[[Any], Any] = lambda value: value
    ) -> tuple[Any, Any]:
        """The formula's value, and 1 where it has none, as after a division by 0. Both are 0 or 1.

        `values` has an entry for each of `terms`. Only Python's operators are applied to them, and no test,
        so they may be arrays or symbols. `number` makes a number of a constant or a comparison's result.
        """
        stack: list[tuple[Any, Any]] = []
        for step in self._steps:
            if isinstance(step, int | str):
                stack.append((values[step] if isinstance(step, str) else number(step), 0))
            elif step.operands == 1:
                value, undefined = stack.pop()
                stack.append((number(value == 0) if step.name == "!" else step.apply(value), undefined))
            else:
                stack[-2:] = [_apply(step, *stack[-2], *stack[-1], number)]
        return stack[0]

    def _number(self, column: Column, index: int | None) -> Column:
        if column.ndim == 1:
            return column
        if index is not None:
            return column[:, index]
        order: Any = self._byteorder
        return np.array([int.from_bytes(row.tobytes(), order) for row in column], object)

    def _place_named(self, name: str) -> str | None:
        alike = [each for each in self._places if each.lower() == name.lower()]
        return name if name in self._places else alike[0] if len(alike) == 1 else None

    def _element(self, found: re.Match[str], symbols: Mapping[str, int]) -> str:
        name = self._place_named(found[1])
        if name is None or not self._places[name].is_row:
            return found[0]
        index, length = evaluate(found[2] or "0", symbols), len(self._places[name].parts)
        if not 0 <= index < length:
            raise InputError(f"{name} has the bytes 0 to {length - 1}, and no byte {index}")
        self.terms[term := _ELEMENT_NAME.format(name, index)] = name, index
        return f" {term} "

    def _resolved(self, step: Any, symbols: Mapping[str, int]) -> Any:
        if not isinstance(step, str) or step in self.terms:
            return step
        if name := self._place_named(step):
            self.terms[step] = name, None
            return step
        if step not in symbols:
            raise unknown("name", step, self._places)
        return symbols[step]

    def _check(self) -> int:
        """Refuses what is no condition, or was hardly meant. Returns the bits that the values need."""
        stack: list[_Magnitude] = []
        widest = 0
        for step in self._steps:
            if isinstance(step, int):
                stack.append(_Magnitude(step.bit_length(), constant=step))
            elif isinstance(step, str):
                name, index = self.terms[step]
                stack.append(_Magnitude(self._places[name].bits if index is None else 8))
            else:
                stack[-step.operands :] = [_shape(step.name, stack[-step.operands :])]
            widest = max(widest, stack[-1].bits)
            if widest > _MOST_BITS:
                raise InputError(
                    f"a value could pass the limit of {_MOST_BITS:,} bits; mask a shift's count with &"
                )
        if not stack[0].is_condition:
            raise InputError("this is a number and no condition; compare it, as in p == x*y")
        return widest


def _shape(name: str, operands: list[_Magnitude]) -> _Magnitude:
    left, right = operands[0], operands[-1]
    if len(operands) == 1:
        masked = 16 if name in ("WORD", "HIWORD") else 8  # the bits that a negative value may be cut to
        return _Magnitude(1, True) if name == "!" else _Magnitude(max(left.bits, masked) + 1)
    if name in _BITWISE and left.is_condition != right.is_condition:
        raise InputError(f"a comparison binds tighter than {name}; add brackets, as in p == (x {name} y)")
    if name in RELATIONS and left.is_condition and name not in ("==", "!="):
        raise InputError("comparisons do not chain; join them with &&")
    if name in (*RELATIONS, *_LOGICAL) or (name in _BITWISE and left.is_condition):
        return _Magnitude(1, True)
    if name == "&" and (masks := [each.bits for each in operands if (each.constant or -1) > 0]):
        return _Magnitude(min(masks))
    largest = (1 << min(right.bits, 16)) - 1 if right.constant is None else abs(right.constant)
    sizes = {"*": left.bits + right.bits, "<<": left.bits + largest, "**": max(left.bits * largest, 1)}
    return _Magnitude(sizes.get(name, max(left.bits, right.bits) + 1))


def _apply(
    operation: Operation,
    left: Any,
    left_undefined: Any,
    right: Any,
    right_undefined: Any,
    number: Callable[[Any], Any],
) -> tuple[Any, Any]:
    """The assembler's own operations serve where they make no test of their operands."""
    name = operation.name
    if name in ("&&", "||"):  # the right side counts only where the left has not decided
        first, second = number(left != 0), number(right != 0)
        if name == "&&":
            return first & second, left_undefined | first & right_undefined
        return first | second, left_undefined | (first ^ 1) & right_undefined
    undefined = left_undefined | right_undefined
    if name == "!!":
        return number(left != 0) ^ number(right != 0), undefined
    if name in RELATIONS:
        return number(RELATIONS[name](left, right)), undefined
    if name in ("/", "%"):  # the quotient is rounded towards 0, as in the assembler
        is_zero = number(right == 0)
        sign = 1 - 2 * (number(left < 0) ^ number(right < 0))
        quotient = abs(left) // (abs(right) + is_zero) * sign
        return quotient if name == "/" else left - right * quotient, undefined | is_zero
    if name in _BY_COUNT:
        is_negative = number(right < 0)
        return _BY_COUNT[name](left, right * (is_negative ^ 1)), undefined | is_negative
    return operation.apply(left, right), undefined


def both(inputs: Mapping[str, DataPlace], outputs: Mapping[str, DataPlace]) -> dict[str, DataPlace]:
    """The places of a formula over inputs and outputs."""
    for name in inputs.keys() & outputs.keys():
        raise InputError(f"{name} is both an input and an output; a formula needs two names for them")
    return {**inputs, **outputs}
