"""The MOS 6522 VIA. docs/devices/mos6522.md has the registers and the timing."""

from emulator.devices._port import PINS
from emulator.devices._restart import restart_opcode
from emulator.devices._via_parts import C1_FLAG, ViaPort, ViaTimer
from emulator.devices.device import Device
from emulator.runtime.subset import NEVER, Byte, Count, outlined
from emulator.support.errors import InputError, unknown

ORB, ORA, DDRB, DDRA, T1CL, T1CH, T1LL, T1LH, T2CL, T2CH, SR, ACR, PCR, IFR, IER, QUIET_ORA = range(16)
SR_FLAG, T2_FLAG, T1_FLAG, ANY_FLAG = 0x04, 0x20, 0x40, 0x80
B_FLAGS_SHIFT = 3
# The auxiliary control register
LATCH_A, LATCH_B, COUNT_PULSES, FREE_RUN, T1_ON_PB7 = 0x01, 0x02, 0x20, 0x40, 0x80
SHIFT_MODE, SHIFT_OUT, SHIFT_FOR_EVER = 0x1C, 0x10, 0x10
SHIFT_CLOCK, BY_PHI2, BY_CB1 = 0x0C, 0x08, 0x0C
PB6, PB7 = 0x40, 0x80


class MOS6522(Device):
    """MOS Technology's versatile interface adapter. `a` and `b` are the levels on the ports at power-on."""

    size = 16
    register_names = "irb/orb ira/ora ddrb ddra t1cl t1ch t1ll t1lh t2cl t2ch sr acr pcr ifr ier pa"

    auxiliary: Byte
    enabled: Byte
    t1_output: bool

    shifter: Byte
    bits_left: Byte
    shift_flag: bool
    shift_clock: bool  # CB1, while the chip drives it
    shifted_out: bool  # CB2, while the chip shifts out
    next_edge: Count

    def __init__(self, a: int = 0xFF, b: int = 0xFF, rst: int = 7) -> None:
        if not (0 <= a <= 0xFF and 0 <= b <= 0xFF):
            raise InputError("a and b must be bytes")
        self.restart = restart_opcode(rst)
        self.a, self.b = self.space.place(ViaPort, a), self.space.place(ViaPort, b)
        self.t1, self.t2 = self.space.place(ViaTimer), self.space.place(ViaTimer)
        self.reset()

    def reset(self) -> None:
        """The counters, their latches and the shift register keep their contents."""
        self.a.reset()
        self.b.reset()
        if self.auxiliary & COUNT_PULSES:
            self.t2.started = self.bus.now()
        self.auxiliary = self.enabled = self.bits_left = 0
        self.t1.armed = self.t1.flag = self.t2.armed = self.t2.flag = self.shift_flag = False
        self.t1_output = self.shift_clock = self.shifted_out = True
        self.next_edge = NEVER
        self.update()

    # The CPU's side

    def peek(self, offset: int) -> int:
        return self.register(offset, self.bus.now())

    def register(self, offset: int, cycle: int) -> int:
        if offset == ORB:
            is_latched = self.auxiliary & LATCH_B and self.b.flags & C1_FLAG
            return self.port_b(self.b.latched if is_latched else self.b.driven)
        if offset in (ORA, QUIET_ORA):
            return self.a.latched if self.auxiliary & LATCH_A and self.a.flags & C1_FLAG else self.port_a()
        if offset in (DDRB, DDRA):
            return self.b.direction if offset == DDRB else self.a.direction
        if offset <= T2CH:
            return self.timer_word(offset, cycle) >> 8 * (offset & 1) & 0xFF
        if offset == SR:
            return self.shifter
        if offset == ACR:
            return self.auxiliary
        if offset == PCR:
            return self.b.control << 4 | self.a.control
        if offset == IFR:
            return self.flags() | ANY_FLAG * self.request
        return self.enabled | ANY_FLAG

    def timer_word(self, offset: int, cycle: int) -> int:
        if offset <= T1CH:
            return self.t1.reloading_count(cycle)
        if offset <= T1LH:
            return self.t1.latch
        return self.t2.start if self.auxiliary & COUNT_PULSES else self.t2.count(cycle)

    def port_a(self) -> int:
        """This side reads its pins, so a load can pull an output low."""
        return self.a.driven & self.a.with_outputs(0xFF)

    def port_b(self, inputs: int) -> int:
        levels = self.b.with_outputs(inputs)
        return levels & ~PB7 | PB7 * self.t1_output if self.auxiliary & T1_ON_PB7 else levels

    def flags(self) -> int:
        timers = T1_FLAG * self.t1.flag | T2_FLAG * self.t2.flag
        return timers | self.b.flags << B_FLAGS_SHIFT | SR_FLAG * self.shift_flag | self.a.flags

    def read(self, offset: int, cycle: int) -> int:
        value = self.register(offset, cycle)
        if offset == ORB:
            self.b.clear_flags()
        elif offset == ORA:
            self.a.clear_flags()
            self.a.strobe(cycle)
        elif offset == T1CL:
            self.t1.acknowledge(cycle)
        elif offset == T2CL:
            self.t2.acknowledge(cycle)
        elif offset == SR:
            self.start_shifting(cycle)
        else:
            return value
        self.update()
        return value

    def write(self, offset: int, value: int, cycle: int) -> None:
        if offset == ORB:
            self.b.output = value
            self.b.clear_flags()
            self.b.strobe(cycle)
        elif offset in (ORA, QUIET_ORA):
            self.a.output = value
            if offset == ORA:
                self.a.clear_flags()
                self.a.strobe(cycle)
        elif offset == DDRB:
            self.b.direction = value
        elif offset == DDRA:
            self.a.direction = value
        elif offset <= T2CH:
            self.write_timer(offset, value, cycle)
        elif offset == SR:
            self.shifter = value
            self.start_shifting(cycle)
        elif offset == ACR:
            self.set_auxiliary(value, cycle)
        elif offset == PCR:
            self.a.set_control(value & 0x0F)
            self.b.set_control(value >> 4)
        elif offset == IFR:
            self.clear_flags(value, cycle)
        else:
            self.enabled = (self.enabled | value if value & ANY_FLAG else self.enabled & ~value) & ~ANY_FLAG
        self.update()

    def write_timer(self, offset: int, value: int, cycle: int) -> None:
        self.t1.reload_until(cycle)
        if offset in (T1CL, T1LL):
            self.t1.latch = self.t1.latch & 0xFF00 | value
        elif offset == T1CH:
            self.t1.load(value, cycle)
            self.t1_output = False
        elif offset == T1LH:
            self.t1.latch = value << 8 | self.t1.latch & 0xFF
            self.t1.acknowledge(cycle)
        elif offset == T2CL:
            self.t2.latch = value
        else:
            self.t2.load(value, cycle)

    def set_auxiliary(self, value: int, cycle: int) -> None:
        changes = self.auxiliary ^ value
        if cycle == self.t1.fired_at and not value & FREE_RUN:
            self.t1.armed = False
        if changes & value & T1_ON_PB7:
            self.t1_output = True
        if changes & COUNT_PULSES:
            if value & COUNT_PULSES:
                self.t2.start = self.t2.count(cycle + 1)
            self.t2.started = cycle + 1
        self.auxiliary = value
        if not value & SHIFT_MODE:
            self.shift_flag = False
            self.bits_left = 0
        if changes & SHIFT_MODE:
            self.shift_clock = True
            self.schedule_first_edge(cycle)

    def clear_flags(self, chosen: int, cycle: int) -> None:
        self.a.flags &= ~chosen
        self.b.flags &= ~(chosen >> B_FLAGS_SHIFT)
        if chosen & SR_FLAG:
            self.shift_flag = False
        if chosen & T1_FLAG:
            self.t1.acknowledge(cycle)
        if chosen & T2_FLAG:
            self.t2.acknowledge(cycle)

    def acknowledge(self, index: int, cycle: int) -> int:
        return self.restart

    # Time

    def t1_due(self) -> int:
        """Once a time-out has been served, the next is a whole period later, by the latch as it stands."""
        if not self.t1.armed:
            return NEVER
        return self.t1.time_out + (self.t1.latch + 2) * (self.t1.time_out == self.t1.fired_at)

    def t2_due(self) -> int:
        return self.t2.time_out if self.t2.armed and not self.auxiliary & COUNT_PULSES else NEVER

    def event(self, cycle: int) -> None:
        self.a.end_pulse(cycle)
        self.b.end_pulse(cycle)
        if cycle >= self.t1_due():
            self.t1.reload_until(cycle)
            self.t1.fire(cycle)
            self.t1.armed = self.auxiliary & FREE_RUN != 0
            self.t1_output = not self.t1_output
        if cycle >= self.t2_due():
            self.t2.fire(cycle)
            self.t2.armed = False
        if cycle >= self.next_edge:
            self.shift_clock = not self.shift_clock
            self.shift(self.shift_clock)
            self.next_edge = cycle + self.half_bit() if self.bits_left else NEVER
        self.update()

    @outlined
    def update(self) -> None:
        self.request = self.flags() & self.enabled != 0
        self.due = min(self.t1_due(), self.t2_due(), self.next_edge, self.a.pulse_ends, self.b.pulse_ends)

    # The shift register

    def drives_cb1(self) -> bool:
        return self.auxiliary & SHIFT_MODE != 0 and self.auxiliary & SHIFT_CLOCK != BY_CB1

    def half_bit(self) -> int:
        return 1 if self.auxiliary & SHIFT_CLOCK == BY_PHI2 else (self.t2.latch & 0xFF) + 2

    def start_shifting(self, cycle: int) -> None:
        self.shift_flag = False
        self.bits_left = 8 if self.auxiliary & SHIFT_MODE else 0
        if self.next_edge == NEVER:
            self.schedule_first_edge(cycle)

    def schedule_first_edge(self, cycle: int) -> None:
        self.next_edge = cycle + max(self.half_bit(), 2) if self.bits_left and self.drives_cb1() else NEVER

    def shift(self, rising: bool) -> None:
        """An edge of CB1. A bit goes out as it falls, and comes in, or has been taken, as it rises."""
        if self.auxiliary & SHIFT_OUT:
            if not rising:
                self.shifted_out = self.shifter >= 0x80
                self.shifter = self.shifter << 1 | self.shifted_out
        elif rising:
            self.shifter = self.shifter << 1 | self.b.c2_driven
        if rising and self.bits_left and self.auxiliary & SHIFT_MODE != SHIFT_FOR_EVER:
            self.bits_left -= 1
            if self.bits_left == 0:
                self.shift_flag = True
                self.bits_left = 0 if self.drives_cb1() else 8

    # The host's side

    def drive(self, pins: str, level: int) -> None:
        """Lets the host, between runs, put a byte on "pa" or "pb", or a level on "ca1" to "cb2"."""
        if pins not in PINS:
            raise unknown("pin", pins, PINS)
        if pins == "pa":
            self.a.driven = level
        elif pins == "pb":
            if self.b.driven & ~level & PB6 and self.auxiliary & COUNT_PULSES:
                self.count_pulse()
            self.b.driven = level
        elif pins == "ca1":
            self.a.drive_c1(bool(level), self.port_a())
        elif pins == "cb1":
            if bool(level) != self.b.c1 and not self.drives_cb1():
                self.shift(bool(level))
            self.b.drive_c1(bool(level), self.b.driven)
        else:
            (self.a if pins == "ca2" else self.b).drive_c2(bool(level))
        self.update()

    def count_pulse(self) -> None:
        if self.t2.start == 0 and self.t2.armed:
            self.t2.flag, self.t2.armed = True, False
        self.t2.start -= 1

    def registers(self) -> dict[str, int]:
        names = self.register_names.split()[DDRB:QUIET_ORA]
        shown = {"pa": self.port_a(), "pb": self.port_b(self.b.driven)}
        shown |= {name: self.peek(offset) for offset, name in enumerate(names, DDRB)}
        shown["ca2"] = int(self.a.c2)
        shown["cb1"] = int(self.shift_clock if self.drives_cb1() else self.b.c1)
        shown["cb2"] = int(self.shifted_out if self.auxiliary & SHIFT_OUT else self.b.c2)
        return shown
