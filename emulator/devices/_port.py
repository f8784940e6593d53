"""What a port of the PIA and of the VIA share: eight pins, and the control lines C1 and C2."""

from emulator.runtime.subset import NEVER, Byte, Count, Part

PINS = ("pa", "pb", "ca1", "ca2", "cb1", "cb2")  # of a chip with two ports, as the host names them

# Both chips choose C2's use with the same three bits, at different places in the control register.
C2_RISING, C2_OUTPUT = 0b010, 0b100
HANDSHAKE, PULSE, HELD_LOW = 0b100, 0b101, 0b110


class ParallelPort(Part):
    c2_mode_shift = 0

    output: Byte
    direction: Byte
    control: Byte
    driven: Byte  # the levels that the outside puts on the pins
    c1: bool
    c2_driven: bool
    c2_output: bool
    pulse_ends: Count

    def __init__(self, driven: int) -> None:
        self.driven = driven
        self.c1 = self.c2_driven = True
        self.reset()

    def reset(self) -> None:
        self.output = self.direction = self.control = 0
        self.c2_output = True
        self.pulse_ends = NEVER

    @property
    def c2_mode(self) -> int:
        return self.control >> self.c2_mode_shift & 0b111

    @property
    def c2(self) -> bool:
        return self.c2_output if self.c2_mode & C2_OUTPUT else self.c2_driven

    def with_outputs(self, inputs: int) -> int:
        return self.output & self.direction | inputs & ~self.direction

    def set_control(self, value: int) -> None:
        old_mode = self.c2_mode
        self.control = value
        if self.c2_mode != old_mode:
            self.c2_output = self.c2_mode != HELD_LOW
            self.pulse_ends = NEVER

    def is_active_c2_edge(self, level: bool) -> bool:
        is_input = self.c2_mode & C2_OUTPUT == 0
        return is_input and level != self.c2_driven and level == (self.c2_mode & C2_RISING != 0)

    def strobe(self, cycle: int) -> None:
        """C2 falls as this cycle ends. A pulse lasts through the next."""
        if self.c2_mode in (HANDSHAKE, PULSE):
            self.c2_output = False
        if self.c2_mode == PULSE:
            self.pulse_ends = cycle + 2

    def end_pulse(self, cycle: int) -> None:
        if cycle >= self.pulse_ends:
            self.pulse_ends = NEVER
            self.c2_output = True
