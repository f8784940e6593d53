"""Follows a decoder's algorithm: the step that it is in, and its variables, wherever they are kept.

A value in a register means something only at certain labels. Nothing is recorded while the program runs:
the last visit to each label is found by a replay, when it is wanted.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from emulator import InputError
from emulator.support import error_context
from firmware import AlgorithmStep, NamedValue, Number
from harness.debugging.calculations import Reader
from harness.debugging.expressions import Scope
from harness.debugging.search import stretches
from harness.debugging.targets import StreamTarget, Target, WordTarget
from harness.debugging.timeline import Timeline, Traps

_WHOLE_BYTES = 4  # a longer variable is shown byte by byte


def in_base(value: int, base: int, bits: int) -> str:
    if value < 0:
        return str(value)
    digits = {2: f"%{value:0{bits}b}", 8: f"@{value:0{-(-bits // 3)}o}", 16: f"${value:0{-(-bits // 4)}X}"}
    return digits.get(base, str(value))


def spell_variable(variable: Number | NamedValue, value: int, base: int | None = None) -> str:
    base = base or variable.base
    if isinstance(variable, NamedValue):
        return in_base(value, base, variable.bits)
    size = len(variable.addresses)
    if size <= _WHOLE_BYTES:
        return in_base(value, base, 8 * size)
    data = value.to_bytes(size, "big" if variable.order == "big" else "little")
    return f"${data.hex().upper()}" if base == 16 else " ".join(in_base(byte, base, 8) for byte in data)


class Algorithm:
    """The steps, values and variables of `decoder.toml`, ready to be read from one machine."""

    def __init__(self, target: Target, scope: Scope) -> None:
        self._machine = target.machine
        self.variables: dict[str, Number | NamedValue] = {}
        self.steps: tuple[AlgorithmStep, ...] = ()
        self._live: dict[str, Reader] = {}
        self._readings: dict[int, dict[str, Reader]] = {}
        if isinstance(target, WordTarget):
            firmware = target.decoder.firmware
            self.steps = firmware.commentary.steps
            for name, formula in firmware.commentary.values.items():
                with (
                    suppress(InputError) if formula.is_inherited else firmware.error_context(),
                    error_context(f"values.{name}"),
                ):
                    self._add_formula(name, formula, scope)
            for name, number in firmware.variables.items():
                if name not in self.variables and name not in firmware.commentary.hidden:
                    self._add_number(name, number)
        self.step_at = {address: step for step in self.steps for address in step.addresses}
        self.marks = frozenset([*self.step_at, *self._readings])

    def live_values(self) -> dict[str, int]:
        """Those that hold at every moment. One that cannot be worked out just now is left out."""
        return _values(self._live)

    def readings_here(self) -> dict[str, int]:
        return _values(self._readings.get(self._machine.registers["pc"], {}))

    def _add_number(self, name: str, number: Number) -> None:
        span = slice(number.addresses.start, number.addresses.stop)
        self._live[name] = lambda: number.value(self._machine.memory[span])
        self.variables[name] = number

    def _add_formula(self, name: str, formula: NamedValue, scope: Scope) -> None:
        def compiled(text: str) -> Reader:
            read = scope.compile(text)
            return (lambda: read().bit_count()) if formula.counts_ones else read

        if formula.value:
            self._live[name] = compiled(formula.value)
        readers = {text: compiled(text) for text in set(formula.readings.values())}
        for address, text in formula.readings.items():
            self._readings.setdefault(address, {})[name] = readers[text]
        self.variables[name] = formula


def _values(readers: Mapping[str, Reader]) -> dict[str, int]:
    values = {}
    for name, read in readers.items():
        try:
            values[name] = read()
        except InputError:  # such as a division by a variable that is still 0
            continue
    return values


class Visit(NamedTuple):
    cycle: int
    address: int
    readings: dict[str, int]


class Follower(Algorithm):
    """An algorithm on a timeline."""

    def __init__(self, target: Target, timeline: Timeline, scope: Scope) -> None:
        super().__init__(target, scope)
        self._timeline = timeline
        # On a live line, what was seen of earlier blocks is forgotten at the entry.
        self._entry = target.decoder.firmware.entry if isinstance(target, StreamTarget) else None
        self._followed = self.marks if self._entry is None else self.marks | {self._entry}
        self._found: dict[int, tuple[tuple[int, int], Visit]] = {}  # with the hits and revision it is for

    def require_starts(self) -> frozenset[int]:
        if not self.steps:
            raise InputError("no steps are named: they come from the [steps] of a decoder's decoder.toml")
        return frozenset(self.step_at)

    def last_start(self) -> int | None:
        """The machine's cycle when a step last began, before the present."""
        return max((each.cycle for each in self._past() if each.address in self.step_at), default=None)

    def present_step(self) -> AlgorithmStep | None:
        machine, entry = self._machine, self._entry
        is_called = entry is not None and machine.profile.calls[entry]
        if is_called and all(frame.routine != entry for frame in machine.call_stack):
            return None  # a real-time program, between two blocks
        steps = [self.step_at[each.address] for each in self._visits() if each.address in self.step_at]
        return steps[-1] if steps else None

    def last_readings(self) -> dict[str, tuple[int, int]]:
        """The latest value of each variable that is read at labels, and the machine's cycle then."""
        return {name: (value, each.cycle) for each in self._visits() for name, value in each.readings.items()}

    def _visits(self) -> list[Visit]:
        """The last visit to each mark, the present included, in order of time."""
        visits = sorted(self._past())
        if self._timeline.stands_at(self._followed):
            visits.append(self._visit())
        since = max((each.cycle for each in visits if each.address == self._entry), default=0)
        return [each for each in visits if each.cycle >= since]

    def _visit(self) -> Visit:
        return Visit(self._machine.cycles, self._machine.registers["pc"], self.readings_here())

    def _past(self) -> list[Visit]:
        timeline, machine = self._timeline, self._machine
        hits = machine.profile.hits
        wanted = {at: (hits[at], timeline.revision) for at in self._followed if hits[at]}
        missing = {at for at in wanted if at not in self._found or self._found[at][0] != wanted[at]}
        if missing:
            with timeline.excursion():
                for end in stretches(timeline):
                    traps = Traps(frozenset(missing))
                    while missing and machine.cycles < end:
                        pc = machine.registers["pc"]
                        if timeline.stands_at(traps.stops) and hits[pc] + 1 == wanted[pc][0]:
                            self._found[pc] = wanted[pc], self._visit()
                            missing.discard(pc)
                        timeline.advance(traps, end)
                    if not missing:
                        break
        return [self._found[at][1] for at in wanted if at not in missing]
