"""An expression as a formula that the machine can work out as it runs, where that gives the same value."""

import operator
from collections.abc import Callable, Mapping
from functools import partial

from asm.assembler import LOCATION, RELATIONS, Expression
from emulator import Calculation, Inexact, Machine
from emulator.cpu import describe
from emulator.support import ADDRESSES

Reader = Callable[[], int]

_LARGEST = (1 << 63) - 1


class Reading:
    """A reader that can also give its formula."""

    def __init__(self, read: Reader, formula: Callable[[], Calculation]) -> None:
        self._read, self.formula = read, formula

    def __call__(self) -> int:
        return self._read()


def formula_of(reader: Reader) -> Calculation:
    if not isinstance(reader, Reading):
        raise Inexact
    return reader.formula()


def _plain(operation: Callable[[int, int], int], left: Calculation, right: Calculation) -> Calculation:
    return left.apply(operation, right)


def _truth(value: Calculation) -> Calculation:
    return value if value.interval == (0, 1) else value.apply(operator.ne, 0)


def _divide(operation: Callable[[int, int], int], left: Calculation, right: Calculation) -> Calculation:
    """An expression rounds towards 0, and the machine downwards."""
    return left.within(0, _LARGEST).apply(operation, right.within(1, _LARGEST))


def _shift_left(left: Calculation, right: Calculation) -> Calculation:
    room = 62 - max(end.bit_length() for end in left.interval)
    return left.apply(operator.lshift, right.within(0, max(room, 0)))


def _low(value: Calculation) -> Calculation:
    return value.apply(operator.and_, 0xFF)


_SAME = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor},
    **RELATIONS,
}
# By name and number of operands. An expression with any other operator is left to Python.
_OPERATIONS: dict[tuple[str, int], Callable[..., Calculation]] = {
    **{(name, 2): partial(_plain, operation) for name, operation in _SAME.items()},
    ("/", 2): partial(_divide, operator.floordiv),
    ("%", 2): partial(_divide, operator.mod),
    ("<<", 2): _shift_left,
    (">>", 2): lambda left, right: left.apply(operator.rshift, right.within(0, 63)),
    ("&&", 2): lambda left, right: _truth(left).apply(operator.and_, _truth(right)),
    ("||", 2): lambda left, right: _truth(left).apply(operator.or_, _truth(right)),
    ("+", 1): lambda value: value,
    ("-", 1): lambda value: Calculation.number(0).apply(operator.sub, value),
    ("!", 1): lambda value: value.apply(operator.eq, 0),
    **dict.fromkeys([("~", 1), ("NOT", 1)], lambda value: Calculation.number(-1).apply(operator.sub, value)),
    **dict.fromkeys([("<", 1), ("LOW", 1)], _low),
    **dict.fromkeys([(">", 1), ("HIGH", 1)], lambda value: _low(value.apply(operator.rshift, 8))),
}


def of_expression(machine: Machine, expression: Expression, readers: Mapping[str, Reader]) -> Calculation:
    stack: list[Calculation] = []
    for step in expression.steps:
        if isinstance(step, int):
            stack.append(Calculation.number(step))
        elif isinstance(step, str):
            stack.append(Calculation.state(machine, "pc") if step == LOCATION else formula_of(readers[step]))
        elif operation := _OPERATIONS.get((step.name, step.operands)):
            stack[-step.operands :] = [operation(*stack[-step.operands :])]
        else:
            raise Inexact
    return stack[0]


def of_memory(machine: Machine, where: Reader, size: int) -> Calculation:
    address = formula_of(where).within(0, ADDRESSES - size)
    cells = [address.apply(operator.add, offset).byte(machine) for offset in range(size)]
    if size == 1:
        return cells[0]
    high, low = cells if describe(machine.board.cpu).byteorder == "big" else cells[::-1]
    return high.apply(operator.lshift, 8).apply(operator.or_, low)


def of_flag(machine: Machine, mask: int) -> Calculation:
    return _truth(Calculation.state(machine, describe(machine.board.cpu).flags[0]).apply(operator.and_, mask))


def of_clock(machine: Machine, name: str, start: int) -> Calculation:
    """The machine's `cycles` or `steps` since `start`."""
    return Calculation.state(machine, name).apply(operator.sub, start)
