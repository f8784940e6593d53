"""A routine at its entry: what is known there, what earlier code may have left, and how it must end."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from emulator import RETURN_ADDRESS, Machine
from emulator.analysis import Simulation, SymbolicMachine, value_in
from emulator.cpu import describe, flag_masks
from emulator.support import show_span
from firmware import device_errors
from harness.calls.caller import Caller, Start, spans_of, unserved
from harness.calls.places import PlacePart
from harness.proofs.solving.solver import Solver

Leftovers = Mapping[str | int, int]  # the unknown bits of registers, and bytes by address; all others are 0

_MOST_SPANS = 6


@dataclass(frozen=True)
class Entry:
    prepare: Callable[[], Machine]  # gives a machine that is ready for the call, but for its inputs
    free_registers: Mapping[str, int]  # the bits of each that may hold anything
    free_ram: Sequence[range]
    max_cycles: int
    ends: frozenset[int] = frozenset([RETURN_ADDRESS])
    outer_stack: int | None = None  # the stack pointer after the return, if it is held to one
    erased: frozenset[int] = frozenset()  # ROM, and a simulator's calls, that it must not run into
    system_calls: Mapping[int, str] = field(default_factory=dict)  # the names of those calls

    @classmethod
    def of(cls, caller: Caller) -> "Entry":
        cpu = caller.cpu

        def unset(spans: list[range]) -> list[int]:
            flags = np.zeros_like(caller.is_set)
            for span in spans:
                flags[span.start : span.stop] = True
            return list(np.flatnonzero(flags & ~caller.is_set).tolist())

        return cls(
            lambda: caller.bench().machine,
            dict(zip(caller.registers, caller.free_bits[0].tolist(), strict=True)),
            spans_of(unset(caller.map.spans("ram"))),
            caller.max_cycles,
            outer_stack=cpu.stack_page
            | (caller.return_slot + 2 - cpu.stack_gap) % (1 << cpu.registers[cpu.stack_register]),
            erased=frozenset([*unset(caller.map.spans("rom")), *caller.system_calls]),
            system_calls=caller.system_calls,
        )

    def symbolic(self, solver: Solver) -> SymbolicMachine:
        free = {name: mask for name, mask in self.free_registers.items() if mask}
        return SymbolicMachine(self.prepare(), solver.forks, free, self.free_ram)

    def leave(self, machine: Machine, leftovers: Leftovers | None) -> Start:
        """Puts leftovers in a prepared machine, and says what that has changed."""
        if leftovers is None:
            return Start({})
        registers, memory = {}, {}
        for name, mask in self.free_registers.items():
            value = machine.registers[name] & ~mask | leftovers.get(name, 0) & mask
            if value != machine.registers[name]:
                machine.registers[name] = registers[name] = value
        for place, value in leftovers.items():
            if isinstance(place, int) and value != machine.memory[place]:
                machine.memory[place] = memory[place] = value
        return Start({}, registers, memory)

    def trouble_with(self, machine: Machine) -> str | None:
        """Runs a real machine to the end, and says what is wrong with that end."""
        with device_errors(machine.board):
            stop = machine.run(self.ends | self.erased, self.max_cycles)
        if stop.reason == "limit":
            return f"has not returned after {self.max_cycles:,} cycles"
        if stop.reason != "until":
            return f"did not return: {stop}"
        if stop.address == RETURN_ADDRESS and self.outer_stack not in (None, machine.stack_pointer):
            return "came back with the stack pointer changed"
        if stop.address in self.system_calls.keys() - self.ends:
            return unserved(self.system_calls[stop.address])
        return (
            None if stop.address in self.ends else f"ran into ${stop.address:04X}, which nothing has loaded"
        )

    def assumptions(self, symbolic: SymbolicMachine, inputs: Iterable[PlacePart] = ()) -> Iterator[str]:
        """Those of a machine that has been run."""
        yield "No interrupt or DMA takes cycles from the routine, or changes its memory."
        machine = self.prepare()
        cpu, known = describe(machine.board.cpu), []
        varied = Counter[str | int](self.free_registers)
        for part in inputs:
            varied[part.cell] |= part.mask
        for name, width in cpu.registers.items():
            value, free = machine.registers[name], varied[name]
            if name == cpu.flags[0]:
                flags = flag_masks(cpu).items()
                known += [
                    f"flag {letter} = {int(value & mask > 0)}" for letter, mask in flags if not free & mask
                ]
            elif not free and width > 1 and name != "pc":
                known.append(f"{name.upper()} = ${value:0{width // 4}X}")
        yield f"At the entry, on the {cpu.title}, {', '.join(known)}."
        slot = machine.stack_pointer + cpu.stack_gap
        return_address = {machine.map.aliases(at)[0] for at in (slot, slot + 1)}
        if spans := spans_of(sorted(symbolic.data_used - return_address)):
            places = [show_span(span) if len(span) > 1 else f"${span.start:04X}" for span in spans]
            more = f" and elsewhere up to ${spans[-1][-1]:04X}" if len(spans) > _MOST_SPANS else ""
            shown = ", ".join(places[:_MOST_SPANS]) + more
            yield f"RAM at {shown} is no input, and holds what loading and any setup leave there."
        if used := ", ".join(sorted(symbolic.devices_used)):
            yield f"These devices start as power-on and any setup leave them: {used}."


def leftovers_in(case: Simulation, machine: SymbolicMachine) -> Leftovers:
    return {place: value_in(case, value) for place, value in machine.unknowns.items()}
