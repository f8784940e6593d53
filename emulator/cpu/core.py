"""What the CPUs share: the bus verbs, and the contract with the engines.

An instruction is a function over the verbs. Each verb is one bus cycle, so no timing is written down:

    def increment(cpu, address):
        value = cpu.read(address)
        cpu.idle(address)
        cpu.write(address, value + 1)
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from emulator.cpu.opcodes import Opcode
from emulator.runtime.bus import PORTS, SENSITIVE, Bus
from emulator.runtime.control import HALT, ILLEGAL
from emulator.runtime.observer import Observer
from emulator.runtime.subset import Byte, Count, Part, Word

if TYPE_CHECKING:
    from emulator.runtime.recorder import BusLog

_VECTORS = 0xFFF0
_LONGEST_LATENCY = 3  # cycles for which a line that has fallen may still be seen

Dispatch = tuple[Callable[[Any], None], ...]


class BusCycle(NamedTuple):
    """One clock cycle or, on the 8080A, one machine cycle."""

    cycle: int  # the clock's count at its start
    address: int  # on the address bus
    data: int | None  # on the data bus; None if nothing drives it
    kind: str  # "read", "write", "idle"; on the 8080A also "input", "output", "halt", "acknowledge"
    dummy: bool = False  # the CPU makes no use of it
    writing: bool = False  # the R/W pin, which can be low in an idle cycle
    status: int | None = None  # 8080A: the byte at SYNC
    states: int = 1  # how many clock periods it lasts


class BusCycles(list[BusCycle]):
    """A CPU's `recording`, as a list. Only the `python` engine can fill one."""

    def add(self, *fields: Any) -> None:
        self.append(BusCycle(*fields))

    def lengthen(self) -> None:
        if self:
            self[-1] = self[-1]._replace(states=self[-1].states + 1)


def signed(byte: int) -> int:
    return (byte ^ 0x80) - 0x80


class Cpu(Part):
    """A description. Whatever the tools need to know of a CPU is one of its class attributes."""

    name: ClassVar[str]  # as users type it
    title: ClassVar[str]  # as its maker writes it
    syntax: ClassVar[str]  # the module of `asm.encoders` for its assembly language
    usual_clock_hz: ClassVar[int] = 1_000_000
    byteorder: ClassVar[Literal["big", "little"]]
    registers: ClassVar[dict[str, int]]  # the bits of each, by the name of its field or property
    pairs: ClassVar[dict[str, tuple[str, str]]] = {}  # 16-bit fields or properties, with their two registers
    flags: ClassVar[tuple[str, str]]  # the flag register, and a letter or "-" for each bit from bit 7
    zero_flag: ClassVar[str] = "zero"  # the field of each, which compiled code works out only when it is read
    sign_flag: ClassVar[str] = "negative"
    mode_bits: ClassVar[dict[str, int]] = {}  # by register: those that a routine may expect its caller to set
    stack_register: ClassVar[str] = "sp"
    stack_page: ClassVar[int] = 0  # what an 8-bit stack register is added to
    stack_gap: ClassVar[int] = 0  # 1 if the pointer rests on a free byte, and 0 if on the last one pushed
    direct_page_register: ClassVar[str | None] = None
    lines: ClassVar[dict[str, int]]
    vectors: ClassVar[dict[str, int]] = {}  # where each handler's address lies; with none, RESET goes to 0
    break_instruction: ClassVar[tuple[str, str] | None] = None  # the one that monitors trap, and its vector
    jam_cause: ClassVar[str] = "jammed"  # what a message says of `jam`
    has_ports: ClassVar[bool] = False
    has_ready: ClassVar[bool] = False  # wait states and DMA are modelled
    polls_lines: ClassVar[bool] = False  # it notes polls that come early, if a device can change a line
    transient: ClassVar[tuple[str, ...]] = ("instruction",)  # set by `execute`; meaningless between steps
    busiest_fields: ClassVar[tuple[str, ...]]  # up to nine, which translated code keeps in host registers
    steady_fields: ClassVar[tuple[str, ...]] = ()  # seldom changed, so a region may bet on their values
    opcodes: ClassVar[tuple[Opcode, ...]]  # those of `instruction_set`, in order
    dispatch: ClassVar[Dispatch]  # by first byte

    cycles: Count
    pc: Word
    instruction: Word  # the address of the one in progress
    waiting: Byte  # not 0 while the CPU waits for an interrupt; a description gives the values meaning

    def __init_subclass__(cls) -> None:
        """Each class has tables of its own, so that they hold the methods that it overrides."""
        cls.opcodes = tuple(sorted(cls.instruction_set(), key=lambda opcode: opcode.code))
        cls.dispatch = cls.first_page()

    def __init__(self, bus: Bus, observer: Observer) -> None:
        self.bus = bus
        self.observer = observer
        self.recording: BusCycles | BusLog | None = None
        self.power_on()

    # What each description supplies

    @classmethod
    def instruction_set(cls) -> Iterable[Opcode]:
        """Every opcode, with methods taken from `cls`."""
        return ()

    @classmethod
    def first_page(cls) -> Dispatch:
        """What to do for each value of an instruction's first byte."""
        return dispatch_table(cls.opcodes)

    def power_on(self) -> None:
        """The registers that RESET defines, but the program counter. No bus cycles."""
        raise NotImplementedError

    def reset(self) -> None:
        """The RESET sequence, with its bus cycles."""
        raise NotImplementedError

    @property
    def stack_pointer(self) -> int:
        """The stack register, as an address."""
        value: int = getattr(self, self.stack_register)
        return self.stack_page | value

    def push_return(self, address: int) -> None:
        """Push what a subroutine call would, so that a return goes to `address`."""
        raise NotImplementedError

    def listening(self) -> int:
        """The lines that are not masked."""
        raise NotImplementedError

    def asked(self) -> int:
        """The unmasked requests. While there is one, `pending` is called at every step."""
        return self.bus.requests & self.listening()

    def pending(self) -> int:
        """The line to be served now, between two instructions, or 0. Changes nothing."""
        raise NotImplementedError

    def interrupt(self, line: int) -> None:
        """Serve that line, ending any wait. Marks the entry to a handler with `call`."""
        raise NotImplementedError

    def set_register(self, name: str, value: int) -> None:
        """The host's write, or a batch's."""
        setattr(self, name, value)
        if name == "pc":
            self.waiting = 0

    # One instruction

    def execute(self) -> None:
        self.instruction = self.pc
        self.dispatch[self.fetch()](self)

    def illegal(self) -> None:
        """Stop the run, with the program counter left on the undefined instruction."""
        self.pc = self.instruction
        self.bus.control.end(ILLEGAL, 0, self.instruction, self.instruction, self.cycles)

    def jam(self) -> None:
        """Stop the run: only RESET would get the CPU going again."""
        self.bus.control.end(HALT, 1, self.instruction, self.instruction, self.cycles)

    def wait(self, kind: int) -> None:
        self.waiting = kind
        self.bus.control.deadline = 0

    def unmasked(self) -> None:
        """Any instruction that may unmask a line must call this, for the engines do not poll."""
        if self.bus.requests or self.bus.changed_at > self.cycles - _LONGEST_LATENCY:
            self.bus.control.deadline = 0

    def event_due(self) -> bool:
        """Whether a device wants attention in mid-instruction. The translator often knows that none does."""
        return self.cycles >= self.bus.next_event

    def catch_up(self) -> None:
        """Bring the lines up to date, where they matter in mid-instruction."""
        if self.event_due():
            self.bus.catch_up(self.cycles, self.instruction)

    # Transfers of control. A plain jump just sets `pc`.

    def call(self, target: int) -> None:
        """Go to a subroutine or handler, whose return address is the present `pc`."""
        if self.observer.active:
            self.observer.link = self.pc
            self.observer.transfer = self.observer.transfer or Observer.CALLED
        self.pc = target

    def return_to(self, address: int) -> None:
        self.pc = address
        if self.observer.active:
            self.observer.transfer = Observer.RETURNED

    # Accesses at the present cycle, which take no time themselves

    def load(self, address: int, dummy: bool = False) -> int:
        bus = self.bus
        if bus.decodes_reads and bus.slow_read[address] & (SENSITIVE if dummy else 0xFF):
            return bus.read(address, self.cycles, self.instruction, dummy) & 0xFF
        return bus.memory[address]

    def store(self, address: int, value: int, dummy: bool = False) -> None:
        bus = self.bus
        if bus.slow_write[address]:
            bus.write(address, value, self.cycles, self.instruction, dummy)
        else:
            bus.memory[address] = value

    def load_port(self, port: int) -> int:
        return self.bus.read(PORTS + port, self.cycles, self.instruction, False) & 0xFF

    def store_port(self, port: int, value: int) -> None:
        self.bus.write(PORTS + port, value, self.cycles, self.instruction, False)

    # The verbs: one cycle each. Addresses and data wrap.

    def read(self, address: int, dummy: bool = False) -> int:
        """A dummy read reaches a device, but is no fault where nothing is mapped."""
        address &= 0xFFFF
        value = self.load(address, dummy)
        if self.recording is not None:
            self.recording.add(self.cycles, address, value, "read", dummy)
        self.cycles += 1
        return value

    def write(self, address: int, value: int, dummy: bool = False) -> None:
        address &= 0xFFFF
        value &= 0xFF
        self.store(address, value, dummy)
        if self.recording is not None:
            self.recording.add(self.cycles, address, value, "write", dummy, True)
        self.cycles += 1

    def idle(self, address: int, writing: bool = False) -> None:
        """A cycle in which nothing may answer."""
        if self.recording is not None:
            self.recording.add(self.cycles, address & 0xFFFF, None, "idle", True, writing)
        self.cycles += 1

    def fetch(self) -> int:
        """The next byte of the instruction. Every one of them comes through here."""
        value = self.read(self.pc)
        self.step_past_byte()
        return value

    def step_past_byte(self) -> None:
        self.pc += 1
        if self.observer.active:
            self.observer.following = self.pc


def dispatch_table(opcodes: Iterable[Opcode], prefix: int = 0) -> Dispatch:
    """What to do for each of the 256 bytes that may follow `prefix`."""
    defined = {opcode.code: opcode.execute for opcode in opcodes}
    return tuple(defined.get(prefix << 8 | byte, _undefined) for byte in range(256))


def _undefined(cpu: Cpu) -> None:
    cpu.illegal()


def stack_reach(cpu: type[Cpu]) -> range:
    """The addresses at which a stack may lie: those that its register can reach, below any vectors."""
    return range(cpu.stack_page, min(cpu.stack_page + (1 << cpu.registers[cpu.stack_register]), _VECTORS))


def flag_masks(cpu: type[Cpu]) -> dict[str, int]:
    """Each flag's letter, and its bit in the flag register, from the highest."""
    return {letter: 0x80 >> place for place, letter in enumerate(cpu.flags[1]) if letter != "-"}
