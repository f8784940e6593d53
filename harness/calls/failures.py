"""Makes a wrong call as small as it can, and says what is wrong with it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from emulator import Stop
from harness.calls.caller import Caller, Start
from harness.calls.judge import Judge
from harness.calls.places import flag_parts
from harness.calls.replays import debug_command
from harness.calls.results import Failure
from harness.calls.values import Value, columns_of, show_values
from harness.programs.names import name_of

T = TypeVar("T")

_MOST_ROUNDS, _MOST_REPLAYS = 200, 400
_MOST_CYCLES = 2 * 10**9  # that making the inputs smaller may take
_SMALL_VALUES, _MOST_SHOWN = 16, 8


def failure_of(judge: Judge, starts: Sequence[Start]) -> Failure:
    """From the state in which each routine began a wrong call."""
    starts = _with_least_junk(judge, _with_smallest_inputs(judge, _with_least_junk(judge, starts)))
    outcomes, _ = judge.replay(starts)
    inputs = columns_of(judge.callers[0].inputs, [starts[0].inputs])
    subjects = ["the call"] if len(starts) == 1 else ["the first routine", "the second routine"]
    unreturned = [
        (subject, caller, caller.stop_of(start))
        for subject, caller, start, each in zip(subjects, judge.callers, starts, outcomes, strict=True)
        if not each.batch.returned[0]
    ]
    problems = [f"{subject} {_ending(caller, stop)}" for subject, caller, stop in unreturned]
    calls = (caller.system_calls.get(stop.address) for _, caller, stop in unreturned)
    if not problems:
        outputs = [each.outputs for each in outcomes]
        missed = (each for each in judge.expectations if each.wrong(inputs, outputs, 1)[0])
        problems = [line for each in missed for line in each.explain(inputs, outputs)]
        if judge.cycle_limit is not None and (cycles := outcomes[0].batch.cycles[0]) > judge.cycle_limit:
            problems.append(f"it takes {cycles:,} cycles, and the limit is {judge.cycle_limit:,}")
    for subject, caller, start in zip(subjects, judge.callers, starts, strict=True):
        if junk := _junk_names(caller, start):
            problems.append(f"{subject} leans on what is no input: it goes wrong with {junk}")
    return Failure(
        dict(starts[0].inputs),
        (f"With {show_values(starts[0].inputs)}:", *(f"  {problem}" for problem in problems)),
        tuple(debug_command(caller, start) for caller, start in zip(judge.callers, starts, strict=True)),
        next(filter(None, calls), None),
    )


def _ending(caller: Caller, stop: Stop) -> str:
    if stop.reason == "limit":
        place = name_of(stop.address, caller.names, sorted(caller.names))
        return f"has not returned after {caller.max_cycles:,} cycles, and is at {place}"
    return f"{'was stopped' if stop.reason == 'check' else 'did not return'}: {stop.cause}"


def _with_smallest_inputs(judge: Judge, starts: Sequence[Start]) -> list[Start]:
    """Changes one input at a time, for as long as a smaller one is wrong too."""
    inputs, places, spent = starts[0].inputs, judge.callers[0].inputs, 0
    junk = [caller.junk_of(start) for caller, start in zip(judge.callers, starts, strict=True)]
    for _ in range(_MOST_ROUNDS):
        tries = [{**inputs, name: value} for name in places for value in _smaller(inputs[name])]
        if tries and judge.assumed:
            allowed = judge.assumed(columns_of(places, tries), len(tries))
            tries = [each for each, is_allowed in zip(tries, allowed, strict=True) if is_allowed]
        if not tries or spent > _MOST_CYCLES:
            break
        outcomes, wrong = judge.run(columns_of(places, tries), len(tries), junk)
        if not wrong.any():
            break
        inputs = min((tries[index] for index in np.flatnonzero(wrong)), key=_size)
        spent += sum(int(each.batch.cycles.sum()) for each in outcomes)
    return [start._replace(inputs=inputs) for start in starts]


def _size(inputs: Mapping[str, Value]) -> int:
    return sum(sum(value) if isinstance(value, bytes) else value for value in inputs.values())


def _smaller(value: Value) -> Iterator[Value]:
    if isinstance(value, int):
        bits = range(value.bit_length())
        others = {
            *range(_SMALL_VALUES),
            value >> 1,
            *(value - (1 << bit) for bit in bits),
            *(1 << bit for bit in bits),
        }
        yield from (other for other in sorted(others) if other < value)
        return
    used = [index for index, byte in enumerate(value) if byte]
    for pieces in (1, 2, 4, _SMALL_VALUES):
        for piece in np.array_split(used, min(pieces, len(used))) if used else ():
            yield value[: piece[0]] + bytes(piece[-1] + 1 - piece[0]) + value[piece[-1] + 1 :]
    for index in used[:_MOST_SHOWN]:
        for byte in _smaller(value[index]):
            yield value[:index] + bytes([byte]) + value[index + 1 :]  # type: ignore[list-item]


def _with_least_junk(judge: Judge, given: Sequence[Start]) -> list[Start]:
    starts = list(given)
    for index, (caller, start) in enumerate(zip(judge.callers, given, strict=True)):

        def is_wrong(kept: list[tuple[str | int, int]], index: int = index, caller: Caller = caller) -> bool:
            tried = _start_with(caller, starts[index].inputs, kept)
            return judge.replay([*starts[:index], tried, *starts[index + 1 :]])[1]

        starts[index] = _start_with(caller, start.inputs, _needed(_junk_items(caller, start), is_wrong))
    return starts


def _junk_items(caller: Caller, start: Start) -> list[tuple[str | int, int]]:
    """Each flag, register or byte that holds junk, with the bits in which it differs from the clean state."""
    items: list[tuple[str | int, int]] = []
    for name, value in start.registers.items():
        bits = value ^ int(caller.clean.registers[0, caller.registers.index(name)])
        pieces = [bits & 1 << bit for bit in range(8)] if name == caller.cpu.flags[0] else [bits]
        items += [(name, piece) for piece in pieces if piece]
    return [*items, *start.memory.items()]


def _start_with(caller: Caller, inputs: Mapping[str, Value], items: Sequence[tuple[str | int, int]]) -> Start:
    clean = dict(zip(caller.registers, caller.clean.registers[0].tolist(), strict=True))
    registers: dict[str, int] = {}
    for name, bits in items[: len(clean) + 8]:  # registers come first
        if isinstance(name, str):
            registers[name] = registers.get(name, clean[name]) ^ bits
    return Start(inputs, registers, {at: byte for at, byte in items if isinstance(at, int)})


def _needed(items: list[T], is_wrong: Callable[[list[T]], bool]) -> list[T]:
    """Drops ever smaller pieces of a list, for as long as what is left is still wrong."""
    size, replays = len(items), 0
    while size and replays < _MOST_REPLAYS:
        start = 0
        while start < len(items) and replays < _MOST_REPLAYS:
            rest, replays = items[:start] + items[start + size :], replays + 1
            if is_wrong(rest):
                items = rest
            else:
                start += size
        size = (size + 1) // 2 if size > 1 else 0
    return items


def _junk_names(caller: Caller, start: Start) -> str:
    flags = {(part.cell, part.mask): name for name, part in flag_parts(caller.cpu).items()}
    labelled, names = sorted(caller.names), []
    items = _junk_items(caller, start)
    for cell, bits in items[:_MOST_SHOWN]:
        if isinstance(cell, int):
            names.append(f"[{name_of(cell, caller.names, labelled)}]=${bits:02X}")
        elif (cell, bits) in flags:
            names.append(f"{flags[cell, bits]}={int(start.registers[cell] & bits != 0)}")
        else:
            names.append(f"{cell}=${start.registers[cell]:02X}")
    return ", ".join(names) + (f" and {len(items) - len(names):,} more" if len(items) > len(names) else "")
