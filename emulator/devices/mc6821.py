"""The Motorola MC6821 PIA. docs/devices/mc6821.md has the registers."""

from emulator.devices._port import HANDSHAKE, PINS, ParallelPort
from emulator.devices._restart import restart_opcode
from emulator.devices._terminal import Terminal
from emulator.runtime.subset import NEVER
from emulator.support.errors import InputError, unknown

PORT_A, CONTROL_A, PORT_B, CONTROL_B = range(4)
C1_ENABLE, C1_RISING, DATA_SELECT, C2_OUTPUT, FLAG_2, FLAG_1 = 0x01, 0x02, 0x04, 0x20, 0x40, 0x80
C2_ENABLE = 0x08  # while C2 is an input

KEYBOARD_SCAN_CYCLES = 1000


class Side(ParallelPort):
    """One port with its two control lines."""

    c2_mode_shift = 3

    @property
    def pins(self) -> int:
        return self.with_outputs(self.driven)

    def interrupting(self) -> bool:
        first = self.control & (FLAG_1 | C1_ENABLE) == FLAG_1 | C1_ENABLE
        return first or self.control & (FLAG_2 | C2_ENABLE) == FLAG_2 | C2_ENABLE

    def set_control(self, value: int) -> None:
        flags = FLAG_1 if value & C2_OUTPUT else FLAG_1 | FLAG_2
        super().set_control(self.control & flags | value & 0x3F)

    def drive_c1(self, level: bool) -> None:
        if level != self.c1 and level == (self.control & C1_RISING != 0):
            if self.c2_mode == HANDSHAKE and not self.control & FLAG_1:  # the flag's rise ends a handshake
                self.c2_output = True
            self.control |= FLAG_1
        self.c1 = level

    def drive_c2(self, level: bool) -> None:
        if self.is_active_c2_edge(level):
            self.control |= FLAG_2
        self.c2_driven = level

    def prolong_pulse(self, cycle: int) -> None:
        """C2's pulse ends only after a cycle in which the chip is not selected."""
        if self.pulse_ends != NEVER:
            self.pulse_ends = cycle + 2

    def pulse_c1(self) -> None:
        self.drive_c1(not self.c1)
        self.drive_c1(not self.c1)


class MC6821(Terminal):
    """Motorola's parallel interface.

    `a` and `b` are the levels on the ports at power-on. With `terminal`, a keyboard is on port A and strobes
    CA1, and a display that is never busy is on port B.
    """

    size = 4
    register_names = "port_a control_a port_b control_b"

    def __init__(self, a: int = 0xFF, b: int = 0xFF, terminal: bool = False, rst: int = 7) -> None:
        Terminal.__init__(self)
        if not (0 <= a <= 0xFF and 0 <= b <= 0xFF):
            raise InputError("a and b must be bytes")
        self.is_terminal = terminal
        self.restart = restart_opcode(rst)
        self.a = self.space.place(Side, a)
        self.b = self.space.place(Side, b & 0x7F if terminal else b)

    def drive(self, pins: str, level: int) -> None:
        """Lets the host, between runs, put a byte on "pa" or "pb", or a level on "ca1" to "cb2"."""
        if pins not in PINS:
            raise unknown("pin", pins, PINS)
        side = self.a if pins[1] == "a" else self.b
        if pins[0] == "p":
            side.driven = level
        elif pins[2] == "1":
            side.drive_c1(bool(level))
        else:
            side.drive_c2(bool(level))
        self.request = self.a.interrupting() or self.b.interrupting()

    def peek(self, offset: int) -> int:
        if offset == PORT_A:  # this side reads its pins, so a load can pull an output low
            levels = self.a.driven & (self.a.output | ~self.a.direction)
            return levels if self.a.control & DATA_SELECT else self.a.direction
        if offset == PORT_B:
            return self.b.pins if self.b.control & DATA_SELECT else self.b.direction
        return self.a.control if offset == CONTROL_A else self.b.control

    def read(self, offset: int, cycle: int) -> int:
        value = self.peek(offset)
        if offset == PORT_A and self.a.control & DATA_SELECT:
            self.a.control &= ~(FLAG_1 | FLAG_2)
            self.a.strobe(cycle)
        elif offset == PORT_B and self.b.control & DATA_SELECT:
            self.b.control &= ~(FLAG_1 | FLAG_2)
        elif self.is_terminal and offset == CONTROL_A and value & FLAG_1 == 0:
            self.look(cycle)
            if self.key_is_wanted():
                self.scan_keyboard(cycle)
        self.accessed(cycle)
        return value

    def write(self, offset: int, value: int, cycle: int) -> None:
        if offset == CONTROL_A:
            self.a.set_control(value)
        elif offset == CONTROL_B:
            self.b.set_control(value)
        elif offset == PORT_A:
            if self.a.control & DATA_SELECT:
                self.a.output = value
            else:
                self.a.direction = value
        elif self.b.control & DATA_SELECT:
            self.b.output = value
            self.b.strobe(cycle)
            if self.is_terminal:
                self.show(self.b.pins & 0x7F)
                self.b.pulse_c1()
        else:
            self.b.direction = value
        self.accessed(cycle)

    def event(self, cycle: int) -> None:
        self.a.end_pulse(cycle)
        self.b.end_pulse(cycle)
        if self.awaits_interrupt():
            self.scan_keyboard(cycle)
        self.update(cycle)

    def awaits_interrupt(self) -> bool:
        return self.is_terminal and self.a.control & (FLAG_1 | C1_ENABLE) == C1_ENABLE and self.is_wired()

    def scan_keyboard(self, cycle: int) -> None:
        if self.has_key(cycle):
            self.a.driven = self.take_key() | 0x80
            self.a.pulse_c1()

    def accessed(self, cycle: int) -> None:
        self.a.prolong_pulse(cycle)
        self.b.prolong_pulse(cycle)
        self.update(cycle)

    def update(self, cycle: int) -> None:
        self.request = self.a.interrupting() or self.b.interrupting()
        self.due = min(self.a.pulse_ends, self.b.pulse_ends)
        if self.awaits_interrupt() and self.expects_keys():
            self.due = min(self.due, (cycle // KEYBOARD_SCAN_CYCLES + 1) * KEYBOARD_SCAN_CYCLES)

    def acknowledge(self, index: int, cycle: int) -> int:
        return self.restart

    def reset(self) -> None:
        self.a.reset()
        self.b.reset()
        self.due, self.request = NEVER, False

    def registers(self) -> dict[str, int]:
        shown: dict[str, int] = {}
        for name, side in (("a", self.a), ("b", self.b)):
            shown |= {f"p{name}": side.pins, f"ddr{name}": side.direction, f"cr{name}": side.control}
            shown[f"c{name}2"] = int(side.c2)
        return shown
