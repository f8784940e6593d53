"""A debugging session. It knows no screen: each move gives a `MoveResult`, and the rest can be read."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import lru_cache, partial
from pathlib import Path

from emulator import BusCycle, Frame, InputError
from emulator.runtime import NEVER
from emulator.support import unknown
from firmware import device_errors
from harness.debugging.algorithm import Follower
from harness.debugging.calculations import Reader, Reading, of_clock
from harness.debugging.expressions import Scope
from harness.debugging.listing import Listing
from harness.debugging.outcomes import AT_START, DONE, PAUSED, MoveResult, of_hit, of_stop
from harness.debugging.points import BREAK, WRITES, Points
from harness.debugging.search import Write, last_hit, last_write
from harness.debugging.targets import Target
from harness.debugging.timeline import NO_TRAPS, Timeline, Traps
from harness.debugging.variables import present_function
from harness.programs.console import Console

BUS_SPAN = 160  # cycles of the past that are replayed to show the bus
CONSOLE_SLICE = 250_000
IDLE_SLICES_A_SECOND = 50


class Session:
    """A debugging session, whose cycles count from the first instruction.

    `limit` is the most cycles that one open-ended move may take. With `attended`, a program that waits for a
    key goes on waiting, at the board's own speed. `poll` is called between the slices of a forward run, and
    may set points or type.
    """

    def __init__(self, target: Target, limit: int | None = None) -> None:
        self.limit = limit
        self.attended = False
        self.poll: Callable[[], None] = lambda: None
        self.base: int | None = None  # of words and variables, if not each one's own
        self.pins: list[str] = []  # expressions that are shown after every move
        self.inputs: dict[Path, bool] = {}  # what commands have read, and whether `keep` may write it again
        self.saved: set[Path] = set()  # what `save` has written, which may be loaded and saved again
        self.folds = True  # the screen leaves out the source lines that make no bytes
        self.is_running = False  # a screen is looking in on a run, which no replay may disturb
        self._paused = threading.Event()
        self._open(target)

    def _open(self, target: Target) -> None:
        self.target, self.machine = target, target.machine
        self.listing = Listing(target)
        with device_errors(self.machine.board):
            self.timeline = Timeline(target.machine, target.console)
            clocks: dict[str, Reader] = {
                "cycles": Reading(
                    lambda: self.cycles, partial(of_clock, self.machine, "cycles", self.timeline.origin)
                )
            }
            if "steps" not in target.symbols:
                first = self.machine.steps - self.timeline.steps
                clocks["steps"] = Reading(
                    lambda: self.timeline.steps, partial(of_clock, self.machine, "steps", first)
                )
            self.scope = Scope(target, target.counters | clocks)
        self.points = Points(target, self.scope, self.listing)
        self.algorithm = Follower(target, self.timeline, self.scope)
        self.begun: list[BusCycle] = []  # of the coming instruction, while it is stepped by bus cycles
        self.stopwatch_zero = 0
        self._deadline = NEVER
        if target.opening:
            self.goto(target.opening)
        self._remember()

    # The present

    @property
    def cycles(self) -> int:
        now = self.begun[-1].cycle + self.begun[-1].states if self.begun else self.machine.cycles
        return now - self.timeline.origin

    @property
    def pc(self) -> int:
        return self.machine.registers["pc"]

    def frames(self) -> list[Frame]:
        """The calls and interrupts under way, the outermost first."""
        origin = self.timeline.origin
        return [frame._replace(entered=frame.entered - origin) for frame in self.machine.call_stack]

    def bus_cycles(self) -> list[BusCycle]:
        """The latest bus cycles, the oldest first."""
        cycles = self.timeline.recent_bus_cycles(BUS_SPAN) + self.begun
        return [each._replace(cycle=each.cycle - self.timeline.origin) for each in cycles]

    def last_instruction(self) -> int:
        """The address of the step before the present."""
        with self.timeline.excursion():
            self.timeline.back(1)
            return self.pc

    def ending(self) -> MoveResult | None:
        """Why the program can go no further from here, if so."""
        if self.timeline.stands_at(self.target.ends) and (stop := self.target.ending()):
            return of_stop(stop)
        if self.timeline.is_stuck():
            return MoveResult("halt", "halted, with nothing to wake it")
        return None

    # Forwards

    def pause(self) -> None:
        """Ends the present move soon. Another thread or a signal handler may call it."""
        self._paused.set()

    def step(self, count: int = 1) -> MoveResult:
        return (
            self._by_lines(count, is_over=False) if self.target.functions else self.step_instructions(count)
        )

    def next(self, count: int = 1) -> MoveResult:
        return self._by_lines(count, is_over=True) if self.target.functions else self.next_instructions(count)

    def _by_lines(self, count: int, is_over: bool) -> MoveResult:
        """Run to where a line of a C program begins. Code with no source is run whole."""
        starts = self.listing.line_starts
        with self._moving():
            outcome = DONE
            while count and outcome is DONE:
                since = self.cycles
                passes_calls = is_over and present_function(self.target) is not None
                outcome = self._forward(until=starts)
                while outcome is DONE and passes_calls and (depth := self._depth_of_call_since(since)):
                    outcome = self._forward(depth=depth)
                    if outcome is DONE and not self.timeline.stands_at(starts):
                        outcome = self._forward(until=starts)
                count -= 1
                if count and outcome is DONE:
                    outcome = self._interruption() or self._timeout() or DONE
            return outcome

    def _depth_of_call_since(self, cycle: int) -> int:
        return min(
            (depth for depth, frame in enumerate(self.frames(), 1) if frame.entered > cycle), default=0
        )

    def step_instructions(self, count: int = 1) -> MoveResult:
        """Run exactly that many instructions or interrupt entries, whatever points lie on the way."""
        with self._moving():
            return self._forward(steps=self.timeline.steps + count, heed=False) if count else DONE

    def next_instructions(self, count: int = 1) -> MoveResult:
        """Run instructions of this routine. What they call, and what interrupts them, is run whole."""
        with self._moving():
            outcome = DONE
            while count and outcome is DONE:
                start, was_waiting = self.cycles, self.machine.waiting
                outcome = self._forward(steps=self.timeline.steps + 1)
                frames = self.frames()
                interrupted = bool(frames) and frames[-1].is_interrupt and frames[-1].entered >= start
                if outcome is DONE and frames and (interrupted or frames[-1].entered > start):
                    outcome = self._forward(depth=len(frames))
                count -= was_waiting or not interrupted
                if count and outcome is DONE:
                    outcome = self._interruption() or DONE
            return outcome

    def finish(self) -> MoveResult:
        with self._moving():
            if depth := len(self.frames()):
                return self._forward(depth=depth)
            if ending := self.ending():
                return ending
            raise InputError("no call is under way, so there is none to finish")

    def resume(self, until: frozenset[int] = frozenset()) -> MoveResult:
        with self._moving():
            return self._forward(until=until)

    def next_algorithm_step(self, count: int = 1) -> MoveResult:
        """Run to where a step of the decoder's algorithm begins, that many times."""
        starts = self.algorithm.require_starts()
        with self._moving():
            outcome = DONE
            while count and outcome is DONE:
                outcome, count = self._forward(until=starts), count - 1
                if count and outcome is DONE:
                    outcome = self._interruption() or self._timeout() or DONE
            return outcome

    def run_for(self, cycles: int) -> MoveResult:
        goal = self.timeline.origin + self.cycles + cycles
        with self._moving():
            return self._forward(cycle=goal) if cycles else DONE

    def tick(self, count: int = 1) -> MoveResult:
        """Step by bus cycles. Registers and memory change with an instruction's last."""
        done = len(self.begun)
        with self._moving():
            while count:
                if outcome := self.ending() or self._interruption():
                    return outcome
                coming = [] if self.machine.waiting else self.timeline.next_bus_cycles()
                if done + count < len(coming):
                    self.begun = coming[: done + count]
                    return MoveResult("done", f"bus cycle {len(self.begun)} of {len(coming)}")
                count, done = count - max(len(coming) - done, 1), 0
                if (outcome := self._forward(cycle=self.machine.cycles + 1, heed=False)) is not DONE:
                    return outcome
            self.begun = self.timeline.next_bus_cycles()[:done] if done else []
            return DONE

    # Backwards

    def back(self, count: int = 1) -> MoveResult:
        if not (self.target.functions and self.listing.code_rows):
            return self.back_instructions(count)
        lines = Points(self.target, self.scope, self.listing)
        lines.add(BREAK, rows=self.listing.code_rows)
        with self._moving():
            for _ in range(count):
                with self.timeline.excursion():
                    hit = last_hit(self.timeline, lines, self._paused)
                if hit is None and self._paused.is_set():
                    return PAUSED
                self.timeline.seek(hit.cycle if hit else self.timeline.origin)
                if hit is None:
                    return AT_START
            return DONE

    def back_instructions(self, count: int = 1) -> MoveResult:
        count -= bool(self.begun and count)
        with self._moving():
            too_far = count > self.timeline.steps + self.machine.waiting
            self.timeline.back(count)
            return AT_START if too_far else DONE

    def previous_algorithm_step(self, count: int = 1) -> MoveResult:
        """Go back to where a step of the algorithm began, that many times, passing any points."""
        self.algorithm.require_starts()
        with self._moving():
            for _ in range(count):
                cycle = self.algorithm.last_start()
                self.timeline.seek(self.timeline.origin if cycle is None else cycle)
                if outcome := AT_START if cycle is None else self._interruption():
                    return outcome
            return DONE

    def goto(self, cycle: int) -> MoveResult:
        """Go to the first instruction boundary at or after this cycle, passing any points."""
        goal = self.timeline.origin + cycle
        with self._moving():
            self.timeline.seek(min(goal, self.timeline.horizon))
            if self.machine.cycles < goal:
                return self._forward(cycle=goal, heed=False)
            return self.ending() or DONE

    def reverse(self) -> MoveResult:
        """Go back to the last breakpoint, or to before the last instruction that tripped a watchpoint."""
        with self._moving():
            with self.timeline.excursion():
                hit = last_hit(self.timeline, self.points, self._paused)
            if hit is None and self._paused.is_set():
                return PAUSED
            self.timeline.seek(hit.cycle if hit else self.timeline.origin)
            if hit is None:
                return AT_START
            outcome = of_hit(self.target, self.listing, hit)
            self.points.spend(hit.point)
            if hit.access:
                self.timeline.undo_last()
            return outcome

    def last_write(self, where: str) -> Write | None:
        """Who last wrote there. The present stays as it is."""
        points = Points(self.target, self.scope, self.listing)
        points.add(WRITES, where)
        self._paused.clear()
        with device_errors(self.machine.board), self.timeline.excursion():
            return last_write(self.target, self.timeline, points, self._paused)

    # Changes

    def set_register(self, name: str, value: int) -> None:
        changes, registers = self.scope.register_changes(name, value), self.machine.registers
        self._edit(lambda: registers.update(changes))

    def set_memory(self, segments: Sequence[tuple[int, bytes]]) -> None:
        self._edit(
            lambda: self.machine.load(segments),
            tuple(range(start, start + len(data)) for start, data in segments),
        )

    def drive_line(self, name: str, asserted: bool) -> None:
        """Holds an interrupt line until the CPU takes it, or lets it go. RESET is a pulse."""
        name, lines = name.lower(), list(self.machine.lines)
        if name == "reset" and asserted:
            self._edit(self.machine.reset)
        elif name not in lines:
            raise unknown("line", name, [*lines, "reset"] if asserted else lines)
        elif not asserted and name not in self.timeline.raised:
            raise InputError(f"you are not holding {name.upper()}")
        else:
            self._edit(partial(self.timeline.hold, name, asserted))

    @property
    def console(self) -> Console:
        if self.target.console is None:
            raise InputError(f"{self.target.platform.name} has no console")
        return self.target.console

    def type(self, keys: bytes) -> None:
        self.console.type(keys)
        self.timeline.forget_future(self.machine.cycles)
        self.points.forget_future()

    def restart(self, target: Target) -> list[str]:
        """Start afresh on this target, keeping the points. Says which of them were lost."""
        points = self.points
        self._open(target)
        return self.points.inherit(points)

    # The workings

    def _remember(self) -> None:
        self.previous_cycles = self.cycles
        self.previous_registers = dict(self.machine.registers)
        self.previous_memory = self.machine.memory.stored()
        self.previous_values = self.algorithm.live_values()

    def _edit(self, apply: Callable[[], None], spans: tuple[range, ...] = ()) -> None:
        self._remember()
        self.timeline.edit(apply, spans)
        self.points.forget_future()
        self.begun = []

    @contextmanager
    def _moving(self) -> Iterator[None]:
        self._remember()
        self._paused.clear()
        self.begun = []
        self._deadline = NEVER if self.limit is None else self.machine.cycles + self.limit
        with device_errors(self.machine.board):
            yield

    def _forward(
        self,
        *,
        cycle: int = NEVER,
        steps: int = NEVER,
        depth: int = 0,
        until: frozenset[int] = frozenset(),
        heed: bool = True,
    ) -> MoveResult:
        """Run to the first of these goals or, if `heed`, of the user's points."""
        timeline, machine, console = self.timeline, self.machine, self.target.console
        cycle, steps = min(cycle, NEVER), min(steps, NEVER)
        outcome = self.ending()
        if heed:
            self.points.note_conditions()
        while outcome is None:
            is_open_ended = cycle == NEVER and (steps == NEVER or machine.waiting)
            bound = min(cycle, self._deadline if is_open_ended else NEVER)
            if console:
                bound = min(bound, machine.cycles + self._console_slice(console, is_open_ended))
            ends = self.target.ends
            with self.points.sifted(ends, until) if heed else nullcontext(NO_TRAPS) as traps:
                stop = timeline.advance(_with_stops(traps, ends, until), bound, steps, depth)
            if stop.reason in ("fault", "illegal", "device", "halt", "check"):
                return of_stop(self.target.located(stop))
            if heed and (hit := self.points.stopping(stop, timeline)):
                return of_hit(self.target, self.listing, hit)
            if outcome := self.ending():
                break
            has_returned = depth > 0 and len(machine.call_stack) < depth
            if (
                machine.cycles >= cycle
                or timeline.steps >= steps
                or has_returned
                or timeline.stands_at(until)
            ):
                return DONE
            outcome = self._interruption() or (self._timeout() if is_open_ended else None)
        return outcome

    def _console_slice(self, console: Console, is_open_ended: bool) -> int:
        if not (self.attended and is_open_ended and console.is_starved(0)):
            return CONSOLE_SLICE
        time.sleep(1 / IDLE_SLICES_A_SECOND)
        return max(self.machine.board.clock_hz // IDLE_SLICES_A_SECOND, 1)

    def _interruption(self) -> MoveResult | None:
        self.poll()
        return PAUSED if self._paused.is_set() else None

    def _timeout(self) -> MoveResult | None:
        if self.machine.cycles >= self._deadline:
            return MoveResult(
                "limit", f"still running after {self.limit:,} cycles, the most that one move may take"
            )
        if not self.attended and self.target.console and self.target.console.is_starved():
            return MoveResult("input", "waiting for a key, which `type` gives")
        return None


@lru_cache(maxsize=8)
def _with_stops(traps: Traps, ends: frozenset[int], until: frozenset[int]) -> Traps:
    """The engine is quick to see the same object again, and a program's ends may be most of memory."""
    return traps._replace(stops=traps.stops | ends | until)
