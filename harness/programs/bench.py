"""A program loaded on a board and ready to run, with its console and the rules for when it has ended."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Final

from asm import Image, Program, load_program
from emulator import InputError, Stop, checked_engine, stop_at
from emulator.cpu import describe
from emulator.support import error_context
from firmware import Loader, Platform, device_errors, run_routine
from harness.programs.checks import FAILURES, Checks, begin_checks, located
from harness.programs.console import Console, find_console
from harness.programs.cpm import TAIL_BUFFER, find_disk, prepare_cpm
from harness.programs.endings import Endings
from harness.programs.names import label_names, merged_symbols
from harness.programs.simulator import find_simulator

_SETUP_CYCLES = 10**8


class Bench:
    """A program on a board. It starts as if called, at cycle 0, so that a final return ends it.

    `others`, such as the board's `resident_programs`, are loaded too, and their symbols can be used.
    `observe` follows calls and counts cycles by address. A `setup` routine is called first.
    `drive` is for CP/M, and `arguments` for CP/M and for cc65's simulator.
    """

    def __init__(
        self,
        platform: Platform,
        program: Program,
        others: Sequence[Program] = (),
        *,
        engine: str = "auto",
        start: int | None = None,
        registers: Mapping[str, int] | None = None,
        pokes: Sequence[tuple[int, bytes]] = (),
        observe: bool = False,
        guard: bool = True,
        checks: Checks | None = None,
        setup: int | None = None,
        drive: Path | None = None,
        arguments: Sequence[str] = (),
    ) -> None:
        self.platform, self.program = platform, program
        self.cpu = describe(platform.board.cpu)
        self.programs = (*others, program)
        self.symbols = merged_symbols(self.programs)
        self.names = label_names(self.programs)
        checked_engine(engine)
        with error_context(platform.name):
            loader = Loader(platform.board, engine)
        self.machine, self.loaded = loader.machine, loader.loaded
        self.console = find_console(self.machine, platform)
        for each in self.programs:
            loader.load(each.image, str(each.paths[0]) if each.paths else "the program")
        self.disk = find_disk(self.machine)
        self.simulator = find_simulator(self.machine, program, arguments)
        if self.simulator:
            arguments, calls = (), self.simulator.calls
            self.loaded[calls.start : calls.stop] = b"\1" * len(calls)
        registers = {name.lower(): value for name, value in (registers or {}).items()}
        preset = list(TAIL_BUFFER if self.disk else ())
        if program.c_stack is not None and _skips_start_up(program, registers.get("pc", start)):
            preset += loader.prepare_c(program.c_stack, program.c_zeroed)
        pokes = (*prepare_cpm(self.disk, platform, drive, arguments), *pokes)
        for address, data in pokes:
            loader.load(Image.of([(address, data)]), "the bytes to set", overwrite=True)
        if observe:
            self.machine.observe([function.span for function in program.functions], program.c_stack)
        self.checks = checks
        if checks:
            poked = [at for address, data in pokes for at in range(address, address + len(data))]
            begin_checks(checks, self.machine, self.programs, [*poked, *preset])
        self.entry = registers.get("pc", self._entry() if start is None else start)
        outer_stack = None
        if loader.place_stack(registers.get(self.cpu.stack_register)):
            outer_stack = self.machine.stack_pointer
            if setup is not None:
                self._set_up(setup)
                self.machine.load(pokes)  # like the registers, they are what the program starts with
            self.machine.prepare_call(self.entry)
        elif setup is not None:
            raise InputError("there is no free RAM for the stack of the setup routine")
        self.is_called = outer_stack is not None
        self.machine.registers.update({"pc": self.entry} | registers)
        waits = {self.simulator.read_call: self.simulator.wait} if self.simulator else {}
        self.endings = Endings(self.machine, self.loaded, outer_stack, platform.exit, guard, waits)
        self._until: frozenset[int] = frozenset()
        self._stops, self._watched = self.endings.addresses, self.endings.addresses

    def require_console(self) -> Console:
        if self.console is None:
            advice = f"the board sbc{self.cpu.name} has one"
            raise InputError(f"{self.platform.name} has no console; {advice}").concerning("board")
        return self.console

    def run(self, until: Iterable[int] = (), max_cycles: int | None = None) -> Stop:
        """As `Machine.run`, but it may also end with "return", "exit", "break", "runaway" or "input"."""
        machine, until = self.machine, frozenset(until)
        limit = None if max_cycles is None else machine.cycles + max_cycles
        while True:
            if until != self._until or self._watched is not self.endings.addresses:
                self._until, self._watched = until, self.endings.addresses
                self._stops = self._watched | until
            with device_errors(machine.board):
                stop = machine.run(self._stops, None if limit is None else max(limit - machine.cycles, 0))
            if stop.reason != "until" or stop.address in until:
                return self.located(stop)
            if ending := self.endings.judge():
                return ending
            if stop.address in self.endings.waits:  # it stays a stop, so it has to be stepped over
                if limit is not None and machine.cycles >= limit:
                    return stop_at(
                        stop.address, machine.cycles, "limit", f"cycle limit reached at ${stop.address:04X}"
                    )
                machine.step()

    def exit_status(self, stop: Stop) -> int | None:
        """What a program for cc65's simulator has passed to `exit`, or returned from `main`."""
        return self.machine.registers["a"] if self.simulator and stop.reason == "exit" else None

    def located(self, stop: Stop) -> Stop:
        """Under checks, a failure names its source line."""
        if not self.checks or stop.reason not in FAILURES:
            return stop
        return located(stop, self.programs, [frame.site for frame in self.machine.call_stack], self.names)

    def _set_up(self, setup: int) -> None:
        before = self.machine.memory.stored()
        run_routine(self.machine, setup, _SETUP_CYCLES, "the setup routine", self.located)
        for address, (old, new) in enumerate(zip(before, self.machine.memory.stored(), strict=True)):
            self.loaded[address] |= old != new  # it may have put code there

    def save_files(self) -> list[str]:
        """Writes what a CP/M program has done to its files, up to now, to the host. Gives any warnings."""
        if self.disk is None:
            return []
        is_waiting = self.console and self.console.is_starved(0)
        progress: Final = "ended" if self.endings.has_finished() else "waiting" if is_waiting else "busy"
        self.disk.commit(progress)
        return self.disk.warnings(progress)

    def _entry(self) -> int:
        image, vector = self.program.image, self.cpu.vectors.get("reset")
        if not image.segments:
            raise InputError(
                f"{self.program.paths[0] if self.program.paths else 'the program'} holds no code"
            )
        if image.entry is not None and (image.entry or self.loaded[0]):  # image files write 0 for none
            return image.entry
        if vector is not None and self.loaded[vector] and self.loaded[vector + 1]:
            target = int.from_bytes(self.machine.memory[vector : vector + 2], self.cpu.byteorder)
            if self.loaded[target]:
                return target
        if self.program.first_instruction is not None:
            return self.program.first_instruction
        instructions = [line.address for line in self.program.lines if line.is_instruction]
        return 0 if vector is None and 0 in instructions else (instructions or image.span)[0]


def resident_programs(platform: Platform) -> tuple[Program, ...]:
    return (load_program(platform.firmware, platform.board.cpu),) if platform.firmware else ()


def _skips_start_up(program: Program, start: int | None) -> bool:
    """A program with no C in it may have a pointer named as cc65's, which is then its own affair."""
    is_compiled = bool(program.functions) or not program.lines
    return is_compiled and start not in (None, program.image.entry, program.first_instruction)
