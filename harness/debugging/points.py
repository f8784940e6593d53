"""Breakpoints and watchpoints. Each keeps the words it was set with, so it can be found again in new code."""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from emulator import Access, AccessKind, Calculation, Inexact, InputError, Sieve, Stop, sifted
from emulator.cpu import describe
from emulator.runtime import NEVER
from emulator.support import PORT_NUMBERS, counted, parse_span, show_address
from harness.debugging.calculations import Reader, formula_of
from harness.debugging.expressions import Scope
from harness.debugging.listing import Listing, line_name
from harness.debugging.targets import Target, WordTarget
from harness.debugging.timeline import Timeline, Traps

BREAK, INTERRUPT, WHEN = "break", "interrupt", "when"
READS, WRITES, ACCESSES = "read", "write", "access"

_WATCHED_KINDS: dict[str, tuple[AccessKind, ...]] = {
    READS: ("read",),
    WRITES: ("write",),
    ACCESSES: ("read", "write"),
}
_LINE = re.compile(r"(?:line\s+|(.*):\s*)(\d{1,9})", re.IGNORECASE)


@dataclass(frozen=True)
class Point:
    number: int
    kind: str
    where: str
    condition: str
    addresses: frozenset[int] = frozenset()
    ports: frozenset[int] = frozenset()
    rows: tuple[int, ...] = ()  # of the listing, for one that was set by line
    test: Reader | None = None
    formula: Calculation | None = None  # the test, if the machine can make it as it runs
    is_enabled: bool = True
    is_temporary: bool = False  # it is deleted when it has stopped a move
    after: int = 0  # the hits that a run forwards passes

    @property
    def title(self) -> str:
        return f"{'breakpoint' if self.kind not in _WATCHED_KINDS else 'watchpoint'} {self.number}"

    def __str__(self) -> str:
        what = {BREAK: "at ", INTERRUPT: "on interrupt", WHEN: "when"}.get(
            self.kind, f"on {self.kind} of "
        ) + self.where
        if (numbers := self.addresses or self.ports) and not self.where.startswith("$"):
            more = f" and {len(numbers) - 1:,} more" if len(numbers) > 1 else ""
            what += f" ({show_address(min(numbers), bool(self.ports))}{more})"
        if self.condition:
            what += f" {self.condition}" if self.kind == WHEN else f" if {self.condition}"
        notes = [f"after {counted(self.after, 'hit')}"] if self.after else []
        notes += ["temporary"] if self.is_temporary else []
        notes += [] if self.is_enabled else ["disabled"]
        return ", ".join([f"{self.title} {what}", *notes])


class Hit(NamedTuple):
    cycle: int
    point: Point
    instruction: int | None = None  # the one just run or interrupted; None for a breakpoint on an address
    access: Access | None = None


class Points:
    def __init__(self, target: Target, scope: Scope, listing: Listing) -> None:
        self._target, self._scope, self.listing = target, scope, listing
        self._points: dict[int, Point] = {}
        self._passed: dict[int, array[int]] = {}  # the cycles of the hits that each counted point let pass
        self._was_true: dict[int, bool] = {}  # of each condition that has no place
        self.last_number = 0
        self.traps = Traps()

    def __iter__(self) -> Iterator[Point]:
        return iter(list(self._points.values()))

    def add(
        self,
        kind: str,
        where: str = "",
        condition: str = "",
        rows: tuple[int, ...] = (),
        *,
        is_temporary: bool = False,
        after: int = 0,
    ) -> Point:
        point = Point(self.last_number + 1, kind, where.strip(), condition.strip(), rows=rows)
        point = self._resolved(replace(point, is_temporary=is_temporary, after=after))
        if kind == WHEN:
            self._was_true[point.number] = self.holds(point)
        self.last_number += 1
        self._points[point.number] = point
        self._collect()
        return point

    def delete(self, numbers: list[int]) -> None:
        self._require(numbers)
        self._points = {number: each for number, each in self._points.items() if number not in numbers}
        self._collect()

    def enable(self, numbers: list[int], is_enabled: bool) -> list[Point]:
        self._require(numbers)
        for number in numbers:
            self._points[number] = replace(self._points[number], is_enabled=is_enabled)
        self._collect()
        return [self._points[number] for number in numbers]

    def passed(self, point: Point) -> int:
        """How many of its hits a counted point has let pass, up to the present."""
        return bisect_right(self._passed.get(point.number, ()), self._target.machine.cycles)

    def forget_future(self) -> None:
        for cycles in self._passed.values():
            del cycles[bisect_right(cycles, self._target.machine.cycles) :]

    def holds(self, point: Point) -> bool:
        try:
            return point.test is None or bool(point.test())
        except InputError as error:
            raise InputError(f"the condition of {point.title}: {error}") from None

    def note_conditions(self) -> None:
        """Called before a run, since a condition with no place stops it only by turning true."""
        self._was_true = {point.number: self.holds(point) for point in self._enabled((WHEN,))}

    def inherit(self, old: "Points") -> list[str]:
        """Take over those of an earlier machine. Says which no longer make sense."""
        moved = self.listing.follow(old.listing) if any(point.rows for point in old) else {}
        self.last_number, lost = old.last_number, []
        for point in old:
            rows = [self.listing.next_instruction(moved[row]) for row in point.rows]
            try:
                if None in rows:
                    raise InputError("its line is gone")
                kept = tuple(row for row in rows if row is not None)
                self._points[point.number] = self._resolved(replace(point, rows=kept))
            except InputError as error:
                lost.append(f"{point.title} is dropped: {error}")
        self._collect()
        return lost

    @contextmanager
    def sifted(self, *goals: Container[int], counting: bool = True) -> Iterator[Traps]:
        """The traps for one stretch of running, in which the machine passes what is sure not to stop it.

        It stops at the addresses in `goals` whatever the points say.
        """
        breaks, whens = self._enabled((BREAK,)), self._enabled((WHEN,))
        goals += tuple(point.addresses for point in breaks if not point.formula)
        sieves = [
            (point, Sieve(address, point.formula, False, *self._sure_passes(point, counting)))
            for point in breaks
            for address in point.addresses
            if point.formula and not any(address in each for each in goals)
        ]
        every_step = not all(point.formula and point.number in self._was_true for point in whens)
        for point in () if every_step else whens:
            assert point.formula
            sieves.append((point, Sieve(None, point.formula, self._was_true[point.number])))
        if not sieves:
            yield self.traps
            return
        passed: list[array[int]] = []
        try:
            with sifted(self._target.machine, [sieve for _, sieve in sieves]) as passed:
                yield self.traps._replace(every_step=every_step)
        finally:
            for (point, _), cycles in zip(sieves, passed, strict=False):
                self._note_passes(point, cycles)

    def stopping(self, stop: Stop, timeline: Timeline) -> Hit | None:
        """The hit that ends a run forwards here. Counted points let their first hits pass."""
        hits = {hit.point.number: hit for hit in reversed([*self._set_off(stop), *self._reached(timeline)])}
        due = [hit for hit in hits.values() if not self._passes(hit.point)]
        for hit in due:
            self.spend(hit.point)
        return min(due, key=lambda hit: (hit.instruction is None, hit.point.number), default=None)

    def spend(self, point: Point) -> None:
        if point.is_temporary:
            self.delete([point.number])

    def breakpoint_here(self, timeline: Timeline) -> Hit | None:
        return next(self._reached(timeline), None)

    def tripped(self, stop: Stop) -> Hit | None:
        """The first watchpoint, break on interrupt or condition that the last step has set off."""
        hits = list(self._set_off(stop))
        return hits[0] if hits else None

    def code_addresses(self, where: str) -> frozenset[int]:
        """The addresses of a label, an address, FILE:LINE or :LINE."""
        return self._resolved(Point(0, BREAK, where.strip(), "")).addresses

    def _watched(self, where: str) -> tuple[Iterable[int], Iterable[int]]:
        """The addresses, with their mirrors, and the ports of a device, `port N`, a span or a variable."""
        machine = self._target.machine
        devices = {name.lower(): name for name in machine.devices}
        device = devices.get(where.lower().removeprefix("device ").strip())
        if device and where not in self._target.symbols:
            return machine.map.addresses_of(device), machine.map.addresses_of(device, port=True)
        if found := re.fullmatch(r"port\s+([\w$%@(].*)", where, re.IGNORECASE):
            ports = self.span(found[1])
            if not describe(machine.board.cpu).has_ports or ports.stop > PORT_NUMBERS:
                raise InputError("only the 8080 has ports, and they go from 0 to $FF")
            return (), ports
        addresses: set[int] = set()
        for address in self.span(where):
            if address not in addresses:
                addresses.update(machine.map.aliases(address))
        return addresses, ()

    def span(self, where: str, length: int = 1) -> range:
        """The name of a decoder's variable stands for all its bytes."""
        if isinstance(self._target, WordTarget) and length == 1:
            decoder = self._target.decoder
            variable = decoder.firmware.variables.get(where)
            field = decoder.interface.working_word if where == "word" else variable
            if field and self._target.symbols.get(where, field.addresses.start) == field.addresses.start:
                return field.addresses
        return parse_span(where, self._scope.position, length, read_length=self._scope.value)

    def _resolved(self, point: Point) -> Point:
        test = self._scope.compile(point.condition) if point.condition else None
        point = replace(point, test=test, formula=None)
        with suppress(Inexact):
            if test or point.after:
                point = replace(point, formula=formula_of(test) if test else Calculation.number(1))
        if point.kind in (INTERRUPT, WHEN):
            return point
        if point.kind != BREAK:
            addresses, ports = self._watched(point.where)
            return replace(point, addresses=frozenset(addresses), ports=frozenset(ports))
        rows = point.rows
        if not rows and (found := _LINE.fullmatch(point.where)):
            rows = tuple(self.listing.rows_of((found[1] or "").strip(), int(found[2])))
        if not rows:
            address = self._scope.address(point.where)
            if (function := self._target.functions.get(address)) and function.name == point.where:
                address = function.body  # where all its arguments can be seen
            return replace(point, addresses=frozenset([address]))
        lines = [self.listing.rows[row] for row in rows]
        addresses = frozenset(line.address for line in lines)
        return replace(point, where=line_name(lines[0]), addresses=addresses, rows=rows)

    def _require(self, numbers: list[int]) -> None:
        for number in numbers:
            if number not in self._points:
                raise InputError(f"there is no breakpoint or watchpoint {number}; `points` lists them")

    def _enabled(self, kinds: Container[str]) -> list[Point]:
        return [point for point in self._points.values() if point.is_enabled and point.kind in kinds]

    def _reached(self, timeline: Timeline) -> Iterator[Hit]:
        machine = timeline.machine
        if timeline.stands_at(self.traps.stops):
            for point in self._enabled((BREAK,)):
                if machine.registers["pc"] in point.addresses and self.holds(point):
                    yield Hit(machine.cycles, point)

    def _set_off(self, stop: Stop) -> Iterator[Hit]:
        now = self._target.machine.cycles
        for access in stop.watched:
            for point in self._enabled((READS if is_read(access) else WRITES, ACCESSES)):
                if access.address in (point.ports if access.port else point.addresses) and self.holds(point):
                    yield Hit(now, point, stop.instruction, access)
        if stop.reason == "interrupt":
            yield from (
                Hit(now, each, stop.instruction) for each in self._enabled((INTERRUPT,)) if self.holds(each)
            )
        for point in self._enabled((WHEN,)) if self.traps.every_step else ():
            was_true, self._was_true[point.number] = self._was_true.get(point.number), self.holds(point)
            if self._was_true[point.number] and was_true is False:
                yield Hit(now, point)

    def _sure_passes(self, point: Point, counting: bool) -> tuple[int, int]:
        """How many hits at each of its addresses are sure to pass, and before which cycle.

        Hits that were noted in a future since left count too, so they are given half of what remains.
        """
        cycles = self._passed.get(point.number, ())
        earlier = bisect_right(cycles, self._target.machine.cycles)
        left = max(point.after - earlier, 0) * counting
        known = min(len(cycles) - earlier, left // 2)
        before = cycles[earlier + known] if earlier + known < len(cycles) else NEVER
        return (left - known) // len(point.addresses), before

    def _note_passes(self, point: Point, new: "array[int]") -> None:
        if new and new[-1] == self._target.machine.cycles:  # the run has stopped there, to be judged afresh
            new.pop()
        if new:
            cycles = self._passed.setdefault(point.number, array("q"))
            among = slice(bisect_left(cycles, new[0]), bisect_right(cycles, new[-1]))
            cycles[among] = array("q", sorted({*cycles[among], *new})) if cycles[among] else new
            del cycles[point.after :]

    def _passes(self, point: Point) -> bool:
        """Hits are kept by their cycles, so a run that is made again after going back stops as before."""
        now, cycles = self._target.machine.cycles, self._passed.setdefault(point.number, array("q"))
        earlier = bisect_left(cycles, now)
        if earlier >= point.after:
            return False
        if now not in cycles[earlier : earlier + 1]:
            cycles.insert(earlier, now)
            del cycles[point.after :]
        return True

    def _collect(self) -> None:
        stops = frozenset(at for point in self._enabled((BREAK,)) for at in point.addresses)
        watches = frozenset(
            Access(number, kind, port)
            for point in self._enabled(_WATCHED_KINDS)
            for kind in _WATCHED_KINDS[point.kind]
            for port, numbers in ((False, point.addresses), (True, point.ports))
            for number in numbers
        )
        self.traps = Traps(stops, watches, bool(self._enabled((INTERRUPT,))), bool(self._enabled((WHEN,))))


def is_read(access: Access) -> bool:
    return access.kind in ("read", "dma_read")
