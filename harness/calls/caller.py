"""Calls one routine of a program on arrays of inputs, with or without junk in everything else."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asm import Program
from emulator import RETURN_ADDRESS, Batch, BatchResult, InputError, Machine, Stop
from emulator.cpu import Cpu, describe, flag_masks
from emulator.runtime import passed_registers
from emulator.support import ADDRESSES, error_context
from firmware import Platform
from harness.bits import Flags, Words
from harness.calls.places import DataPlace, PlacePart, parse_places
from harness.calls.values import Columns, Value, columns_of, number_type
from harness.programs.batches import BatchPool
from harness.programs.bench import Bench
from harness.programs.checks import Checks, located
from harness.programs.names import merged_symbols

RegisterRows = NDArray[np.uint16]  # a column for each of `Caller.registers`


@dataclass(frozen=True)
class Subroutine:
    """A routine where it lives, and what is the same in every call of it."""

    platform: Platform
    program: Program
    others: Sequence[Program]  # loaded too, such as the board's own firmware
    entry: int
    setup: int | None = None
    registers: Mapping[str, int] = field(default_factory=dict)
    pokes: Sequence[tuple[int, bytes]] = ()
    arguments: Sequence[str] = ()  # those of the command `debug` that load the same program and board

    @property
    def programs(self) -> tuple[Program, ...]:
        return (*self.others, self.program)


class Junk(NamedTuple):
    """What calls find in the registers and RAM that are not their inputs."""

    registers: RegisterRows  # a row for each call, or one for all
    images: Words  # of all memory
    choices: NDArray[np.uint16] | None = None  # the image of each call; without them, the first


class Start(NamedTuple):
    """All that one call begins with. What is not named here is as it is without junk."""

    inputs: Mapping[str, Value]
    registers: Mapping[str, int] = {}
    memory: Mapping[int, int] = {}


class CallOutcomes(NamedTuple):
    """What some calls have left."""

    outputs: Columns
    batch: BatchResult
    changed: RegisterRows  # one row: the bits that any call that returned has changed


class Caller:
    """`free_bits` and `free_ram` are what a call may find anything in: all that nothing has set."""

    def __init__(
        self,
        target: Subroutine,
        inputs: Mapping[str, str],
        outputs: Mapping[str, str],
        *,
        max_cycles: int,
        engine: str = "auto",
        checks: Checks | None = None,
        observe: bool = False,
    ) -> None:
        self.target, self.max_cycles, self.checks = target, max_cycles, checks
        self._engine, self._observe = engine, observe or checks is not None
        self.cpu = cpu = describe(target.platform.board.cpu)
        self.symbols = merged_symbols(target.programs)
        self.inputs = parse_places(inputs, "input", cpu, self.symbols)
        self.outputs = parse_places(outputs, "output", cpu, self.symbols)
        self.registers = passed_registers(cpu)
        self._input_addresses = [at for place in self.inputs.values() for at in sorted(place.addresses)]
        self._output_addresses = [at for place in self.outputs.values() for at in sorted(place.addresses)]
        self._check_places()
        bench = self.bench()
        self._check_stack(bench)
        self.names, machine = bench.names, bench.machine
        self.return_slot = machine.stack_pointer + cpu.stack_gap  # where the return address lies
        self.clean = Junk(
            np.array([[machine.registers[name] for name in self.registers]], np.uint16),
            np.frombuffer(machine.memory.stored(), np.uint8)[None].copy(),
        )
        self.free_bits = self._free_bits()
        self.is_loaded = np.frombuffer(bench.loaded, np.uint8) > 0
        self.is_set = self._set_memory(bench)
        self.free_ram = np.zeros(ADDRESSES, np.bool_)
        for span in machine.map.spans("ram"):
            self.free_ram[span.start : span.stop] = ~self.is_set[span.start : span.stop]
        for vector in cpu.vectors.values():  # junk there would make a stray BRK or SWI go anywhere
            self.free_ram[vector : vector + 2] = False
        self.map = machine.map
        calls = bench.simulator.calls if bench.simulator else ()
        self.system_calls = {at: self.names.get(at, "routine") for at in calls}  # a batch serves none
        self._unloaded = frozenset([*np.flatnonzero(~self.is_set).tolist(), *self.system_calls])
        self.pool = self._pool()

    def bench(self) -> Bench:
        """A machine at the routine's entry, with every input 0."""
        target = self.target
        blanks = [(span.start, bytes(len(span))) for span in spans_of(self._input_addresses)]
        return Bench(
            target.platform,
            target.program,
            target.others,
            engine=self._engine,
            start=target.entry,
            registers=target.registers,
            pokes=[*target.pokes, *blanks],
            observe=self._observe,
            guard=False,
            checks=self.checks,
            setup=target.setup,
        )

    def run(
        self, inputs: Columns, count: int, junk: Junk | None = None, workers: int | None = 1
    ) -> CallOutcomes:
        junk = junk or self.clean
        memory, registers = self._packed(inputs, count, junk)
        arguments = [memory, registers.view(np.uint8)], workers, junk.images, junk.choices
        batch = self.pool.run(*arguments)
        differences = registers ^ batch.registers
        if not (returned := batch.returned).all():
            differences = differences[returned]
        changed = np.array([[np.bitwise_or.reduce(column) for column in differences.T]], np.uint16)
        return CallOutcomes(self._unpacked(batch), batch, changed)

    def uncounted(self) -> "Caller":
        """The same, but its calls add nothing to this one's profile or coverage."""
        twin = copy(self)
        if self._observe:
            twin.pool = self._pool()
        return twin

    def junk_of(self, start: Start) -> Junk:
        registers, images = self.clean.registers.copy(), self.clean.images.copy()
        for name, value in start.registers.items():
            registers[0, self.registers.index(name)] = value
        images[0, list(start.memory)] = list(start.memory.values())
        return Junk(registers, self.mirrored(images))

    def mirrored(self, images: Words) -> Words:
        """Gives each mirror in these images the bytes of its source."""
        for mirror in self.target.platform.board.mirrors:
            window = [at for at in mirror.window if self.free_ram[at]]
            images[:, window] = images[:, [self.source_of(at) for at in window]]
        return images

    def source_of(self, address: int) -> int:
        """The address of a byte of RAM outside any mirror."""
        ram = self.target.platform.board.ram
        return next(alias for alias in self.map.aliases(address) if any(alias in span for span in ram))

    def stop_of(self, start: Start) -> Stop:
        """Why one call ends."""
        junk = self.junk_of(start)
        memory, registers = self._packed(columns_of(self.inputs, [start.inputs]), 1, junk)
        stop = self.pool.stop_of([memory, registers.view(np.uint8)], junk.images)
        if stop.reason == "runaway" and stop.address == RETURN_ADDRESS:
            return replace(stop, cause="it came back with the stack pointer changed")
        if stop.reason == "runaway" and stop.address in self.system_calls:
            return replace(stop, cause=f"it {unserved(self.system_calls[stop.address])}")
        return located(stop, self.target.programs, names=self.names)

    def settings(self, start: Start) -> tuple[dict[str, int], dict[int, int]]:
        """The registers and bytes that must be set, after loading, for a call to begin in this state."""
        memory, rows = self._packed(columns_of(self.inputs, [start.inputs]), 1, self.junk_of(start))
        named = {*start.registers, *(part.cell for part in _parts(self.inputs))}
        registers = {name: int(rows[0, at]) for at, name in enumerate(self.registers) if name in named}
        return registers, dict(start.memory) | dict(
            zip(self._input_addresses, memory[0].tolist(), strict=True)
        )

    def _packed(self, inputs: Columns, count: int, junk: Junk) -> tuple[Words, RegisterRows]:
        memory = np.empty((len(self._input_addresses), count), np.uint8).T
        registers = np.array(np.broadcast_to(junk.registers, (count, len(self.registers))), order="C")
        columns = {address: column for column, address in enumerate(self._input_addresses)}
        for name, place in self.inputs.items():
            if place.is_row:
                first = columns[place.addresses[0]]
                memory[:, first : first + len(place.parts)] = inputs[name]
                continue
            for part, position in place.weighted_parts():
                bits = inputs[name] >> position
                if isinstance(part.cell, int):
                    memory[:, columns[part.cell]] = bits
                else:
                    register = registers[:, self.registers.index(part.cell)]
                    register ^= (register ^ bits.astype(np.uint16) << part.shift) & part.mask
        return memory, registers

    def _unpacked(self, batch: BatchResult) -> Columns:
        columns = {address: column for column, address in enumerate(self._output_addresses)}
        outputs = {}
        for name, place in self.outputs.items():
            if place.is_row:
                first = columns[place.addresses[0]]
                outputs[name] = batch.data[:, first : first + len(place.parts)].copy()
                continue
            outputs[name] = total = np.zeros(len(batch.cycles), number_type(place))
            for part in place.parts:
                total <<= part.bits
                if isinstance(part.cell, int):
                    total |= batch.data[:, columns[part.cell]]
                else:
                    total |= (batch.registers[:, self.registers.index(part.cell)] & part.mask) >> part.shift
        return outputs

    def _pool(self) -> BatchPool:
        return BatchPool(self._batch, self._observe)

    def _batch(self) -> Batch:
        inputs, outputs = spans_of(self._input_addresses), spans_of(self._output_addresses)
        machine = self.bench().machine
        return Batch(
            machine,
            inputs,
            outputs,
            (),
            self.max_cycles,
            registers=True,
            notes_writes=True,
            unloaded=self._unloaded,
        )

    @cached_property
    def _setup_writes(self) -> list[int]:
        if self.target.setup is None:
            return []
        first = replace(self.target, entry=self.target.setup, setup=None)
        inputs = {name: place.text for name, place in self.inputs.items()}
        caller = Caller(first, inputs, {}, max_cycles=10**9, engine=self._engine)
        blanks = {name: bytes(len(place.parts)) if place.is_row else 0 for name, place in self.inputs.items()}
        written: list[int] = caller.run(columns_of(self.inputs, [blanks]), 1).batch.written.tolist()
        return written

    def _set_memory(self, bench: Bench) -> Flags:
        is_set = self.is_loaded.copy()
        is_set[self._setup_writes] = True
        for address in (self.return_slot, self.return_slot + 1):
            is_set[bench.machine.map.aliases(address)] = True
        return is_set

    def _free_bits(self) -> RegisterRows:
        cpu = self.cpu
        free = data_bits(cpu)
        for given in self.target.registers:
            free |= {name: 0 for name in cpu.pairs.get(given.lower(), (given.lower(),)) if name in free}
        for part in _parts(self.inputs):
            if isinstance(part.cell, str):
                free[part.cell] &= ~part.mask
        return np.array([list(free.values())], np.uint16)

    def _check_places(self) -> None:
        kind_at = Machine(self.target.platform.board, "python").map.kind
        for role, places, kinds in (
            ("input", self.inputs, ("ram",)),
            ("output", self.outputs, ("ram", "rom")),
        ):
            for name, place in places.items():
                for address in (at for at in place.addresses if kind_at(at) not in kinds):
                    with error_context(f"{role} {name}={place.text}"):
                        raise InputError(f"there is no RAM at ${address:04X}")

    def _check_stack(self, bench: Bench) -> None:
        advice = f"give the register {self.cpu.stack_register} a value of its own"
        if not bench.is_called:
            raise InputError(f"there is no free RAM for the stack; {advice}").concerning("reg")
        if not bench.loaded[self.target.entry]:
            raise InputError(f"nothing is loaded at the entry, ${self.target.entry:04X}").concerning("entry")
        slot = bench.machine.stack_pointer + self.cpu.stack_gap
        if {slot, slot + 1} & set(self._output_addresses):
            raise InputError(f"an output overlaps the stack, at ${slot:04X}; {advice}").concerning("reg")


def unserved(system_call: str) -> str:
    return f"called the system's {system_call}, which is not served here"


def data_bits(cpu: type[Cpu]) -> dict[str, int]:
    """For each register that a call is passed, the bits that are no mode, and so may hold anything."""
    bits = {
        name: (1 << cpu.registers[name]) - 1 & ~cpu.mode_bits.get(name, 0) for name in passed_registers(cpu)
    }
    bits[cpu.flags[0]] &= sum(flag_masks(cpu).values())
    return bits


def spans_of(addresses: Iterable[int]) -> list[range]:
    """The runs of consecutive addresses, in the order given."""
    spans: list[range] = []
    for address in addresses:
        if spans and spans[-1].stop == address:
            spans[-1] = range(spans[-1].start, address + 1)
        else:
            spans.append(range(address, address + 1))
    return spans


def _parts(places: Mapping[str, DataPlace]) -> Iterator[PlacePart]:
    return (part for place in places.values() for part in place.parts)
