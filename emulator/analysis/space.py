"""A board's memory and devices, as one instruction on symbolic data sees them."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import numpy as np

from emulator.analysis.forks import Forks, multiplexer
from emulator.analysis.integers import Symbolic, Value, bits_of, nonzero, select, unsigned
from emulator.analysis.parts import PathEnded, symbolic_device
from emulator.memorymap import MemoryMap
from emulator.runtime.bus import FIRST_DEVICE, PORTS, RAM, ROM, UNMAPPED, Bus
from emulator.runtime.subset import fields_of
from emulator.support.addresses import show_address

Cell = int | tuple[str, str]  # a byte of RAM by its lowest address, or a device's name and one of its fields

_MOST_ADDRESSES = 4096  # that one access to RAM may have
_RECENT_GATES = 2000  # how long after a load a store can count as the end of the same change


class AddressSpace:
    """`cells` holds what differs from the start, and `changes` what the present instruction has written."""

    def __init__(
        self,
        bus: Bus,
        forks: Forks,
        free: Iterable[range],
        unknown: Callable[[int], Value],
        now: Callable[[], Value],
    ) -> None:
        """The `free` RAM starts with whatever `unknown` gives for its address."""
        self._forks, self._circuit, self._unknown, self._now = forks, forks.circuit, unknown, now
        self._owner, self._image, self._offsets = bytes(bus.owner), bytes(bus.memory), bus.offset_at.tolist()
        self._stops_on_unmapped, self._stops_on_rom_write = bus.stops_on_unmapped, bus.stops_on_rom_write
        owners, offsets = np.frombuffer(self._owner, np.uint8)[:PORTS], np.array(bus.offset_at[:PORTS])
        aliases = MemoryMap(bus).aliases
        mirrored = np.flatnonzero((owners == RAM) & (offsets != 0)).tolist()
        self._lowest = {address: aliases(address)[0] for address in mirrored}
        self._device_addresses = np.flatnonzero(owners >= FIRST_DEVICE)
        self._free = bytearray(PORTS)
        for span in free:
            self._free[span.start : span.stop] = b"\1" * len(span)
        for address, lowest in self._lowest.items():
            self._free[lowest] |= self._free[address]
        self._devices = [(device.name, symbolic_device(device, forks)) for device in bus.devices]
        self._first: dict[Cell, Value] = {
            (device.name, field): getattr(device, field)
            for device in bus.devices
            for field in fields_of(type(device))
        }
        self._loads: dict[tuple[int, ...], tuple[int, list[int], dict[int, Value]]] = {}
        self.cells: dict[Cell, Value] = {}
        self.changes: dict[Cell, Value] = {}
        self.devices_used: set[str] = set()
        self.data_used: set[int] = set()  # RAM that is not free, and whose first value was needed as data
        self.is_fetching = False

    def cell_at(self, address: int) -> int:
        return self._lowest.get(address, address)

    def first_value(self, cell: Cell) -> Value:
        if not isinstance(cell, int):
            return self._first[cell]
        if self._free[cell]:
            return self._unknown(cell)
        if self._owner[cell] == RAM and not self.is_fetching:
            self.data_used.add(cell)
        return self._image[cell]

    def peek(self, address: int) -> Value:
        return self._read(self._lowest.get(address, address))

    def is_unset(self, address: int) -> bool:
        """Whether it is free RAM that nothing has written."""
        cell = self._lowest.get(address, address)
        return self._free[cell] == 1 and cell not in self.cells and cell not in self.changes

    def load(self, address: Value, dummy: bool) -> Value:
        if type(address) is Symbolic:
            if not self._reaches_device(address):
                return 0 if dummy else self._load_any(address)
            address = int(address)
        owner = self._owner[address]
        if owner >= FIRST_DEVICE:
            return self._access(address, "read") & 0xFF
        if dummy:
            return 0  # no description uses the data
        if owner == UNMAPPED and self._stops_on_unmapped:
            raise PathEnded(f"reads {_place(address)}, where nothing is mapped")
        return 0xFF if owner == UNMAPPED else self.peek(address)

    def store(self, address: Value, value: Value, dummy: bool) -> None:
        if type(address) is Symbolic:
            if not self._reaches_device(address):
                self._store_any(address, value, dummy)
                return
            address = int(address)
        owner = self._owner[address]
        if owner >= FIRST_DEVICE:
            self._access(address, "write", value & 0xFF)
        elif owner == RAM:
            self.changes[self.cell_at(address)] = value
        elif not dummy:
            self._check_lost_write(address)

    def _read(self, cell: Cell) -> Value:
        value = self.changes.get(cell)
        if value is None:
            value = self.cells.get(cell)
        return self.first_value(cell) if value is None else value

    def _check_lost_write(self, address: int) -> None:
        if self._owner[address] == ROM:
            if self._stops_on_rom_write:
                raise PathEnded(f"writes to ROM at {_place(address)}")
        elif self._stops_on_unmapped:
            raise PathEnded(f"writes to {_place(address)}, where nothing is mapped")

    # Addresses that depend on the data

    def _reaches_device(self, address: Symbolic) -> bool:
        if not len(self._device_addresses):
            return False
        bits = bits_of(address, 16)
        fixed = sum(1 << place for place, bit in enumerate(bits) if bit <= 1)
        ones = sum(1 << place for place, bit in enumerate(bits) if bit == 1)
        near = self._device_addresses[self._device_addresses & fixed == ones].tolist()
        return self._circuit.decide(self._circuit.any(nonzero(address == each) for each in near))

    def _addresses(self, address: Symbolic) -> list[tuple[int, int]]:
        """The addresses of memory that it may be, each with the literal that says so."""
        found = list(islice(self._forks.values(address), _MOST_ADDRESSES + 1))
        if len(found) > _MOST_ADDRESSES:
            raise PathEnded(f"uses a pointer that may hold more than {_MOST_ADDRESSES:,} addresses")
        return [(each, equal) for each, equal in found if self._owner[each] < FIRST_DEVICE]

    def _constant_at(self, address: int) -> int | None:
        if self._owner[address] == ROM:
            return self._image[address]
        if self._owner[address] != RAM or self.is_unset(address):
            return None
        value = self.peek(address)
        return None if type(value) is Symbolic else int(value)

    def _load_any(self, address: Symbolic) -> Value:
        circuit = self._circuit
        if cases := self._forks.cases(address):
            leaves, rows = cases
            entries = [self._constant_at(row) for row in rows.tolist()]
            others = (
                multiplexer(circuit, leaves, [entry is None for entry in entries]) if None in entries else 0
            )
            if not self._forks.can_hold(nonzero(others)):
                return multiplexer(circuit, leaves, [entry or 0 for entry in entries])
        result, found = None, {}
        addresses, first_gate = self._addresses(address), len(circuit.gates)
        for each, equal in addresses:
            if self._owner[each] == UNMAPPED and self._stops_on_unmapped and not circuit.decide(equal):
                continue
            found[each] = self.load(each, False)
            result = found[each] if result is None else select(circuit, equal, found[each], result)
        result = 0 if result is None else result
        self._loads[tuple(address.bits)] = first_gate, bits_of(result, 8), found
        return result

    def _store_any(self, address: Symbolic, value: Value, dummy: bool) -> None:
        circuit = self._circuit
        first_gate, loaded, found = self._loads.get(tuple(address.bits), (0, [], {}))
        for each, equal in self._addresses(address):
            if self._owner[each] != RAM:
                if not dummy and circuit.decide(equal):
                    self._check_lost_write(each)
                continue
            # Where the address is this one, what was loaded from it is this byte. That keeps `EOR` linear.
            new = value
            if each in found and len(circuit.gates) - first_gate < _RECENT_GATES * len(found):
                pairs = zip(loaded, bits_of(found[each], 8), strict=True)
                known = {mixed >> 1: bit ^ mixed & 1 for mixed, bit in pairs if mixed >> 1 >= first_gate}
                new = unsigned(circuit, circuit.substitute(bits_of(value, 8), known))
            self.changes[self.cell_at(each)] = select(circuit, equal, new, self.peek(each))

    # Devices

    def _access(self, address: int, method: str, *data: Value) -> Any:
        name, device = self._devices[self._owner[address] - FIRST_DEVICE]
        if device is None:
            raise PathEnded(f"uses the device {name}, which a proof cannot run")
        self.devices_used.add(name)
        fields = fields_of(type(device))
        vars(device).update({field: self._read((name, field)) for field in fields})
        result = getattr(device, method)(self._offsets[address], *data, self._now())
        if device.fault:
            raise PathEnded(f"has the device {name} {device.faults[int(device.fault)]}")
        self.changes.update({(name, field): getattr(device, field) for field in fields})
        return result


def _place(address: int) -> str:
    return show_address(address % PORTS, port=address >= PORTS)
