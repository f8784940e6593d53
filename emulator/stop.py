"""Why a run ended: as fields for programs, and in words for people."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple

from emulator.runtime import checker, control as codes
from emulator.runtime.bus import PORTS
from emulator.runtime.hardware import Hardware
from emulator.support.addresses import show_address

AccessKind = Literal["read", "write", "dma", "dma_read"]
_ACCESS_KINDS: dict[int, AccessKind] = {
    codes.READ: "read",
    codes.WRITE: "write",
    codes.MASTER_WRITE: "dma",
    codes.MASTER_READ: "dma_read",
}
_ALLOWED_BY = '; {} = "ignore" in the board would allow it'
_PLAIN_CAUSES = {
    codes.UNTIL: "reached",
    codes.LIMIT: "cycle limit reached at",
    codes.INTERRUPT: "interrupted, and went to",
    codes.RETURN: "returned at",
    codes.PAUSED: "paused at",
    codes.RUNAWAY: "ran away, to",
}
_FINDINGS = {
    checker.UNWRITTEN: "read of {place}, which nothing has written, {culprit}",
    checker.STRAY_RETURN: "return to {place}, which no call has pushed, {culprit}",
    checker.STACK_IN_CODE: "the stack has grown into code at {place}, {culprit}",
    checker.STACK_IN_DATA: "the stack has grown into data at {place}, {culprit}",
    checker.STACK_WRAPPED: "the stack has filled its page and wrapped round to {place}, {culprit}",
    checker.UNDOCUMENTED: "undocumented opcode ${opcode:02X} at {place}",
}


class Access(NamedTuple):
    """One access to the bus."""

    address: int  # or the number of a port
    kind: AccessKind  # "read" or "write"; "dma" for a bus master's write, and "dma_read" for its read
    port: bool = False  # whether it is in the 8080A's I/O space


@dataclass(frozen=True)
class Stop:
    """Why a run ended."""

    reason: str  # one word, such as "until", "limit" or "fault"; docs/library.md lists them
    address: int  # the one accessed, for "fault" and "watch"; otherwise that of the instruction
    instruction: int  # the address of the instruction that caused it, or else of the next one
    cycle: int  # when it happened
    message: str  # the cause and the cycle, in words
    _: KW_ONLY
    cause: str = field(default="", compare=False, repr=False)  # the message without the cycle
    access: Access | None = field(default=None, compare=False)  # the one that faulted or tripped a watchpoint
    device: str | None = field(default=None, compare=False)  # the name of the one that stopped the run
    watched: tuple[Access, ...] = field(default=(), compare=False)  # the last step's, to watchpoints

    def __str__(self) -> str:
        return self.message


def stop_at(address: int, cycle: int, reason: str, cause: str) -> Stop:
    """A stop between two instructions, for whoever ends a run for a reason of their own."""
    return Stop(reason, address, address, cycle, _message(cause, cycle), cause=cause)


def explain(hardware: Hardware) -> Stop:
    control = hardware.control
    reason, detail, instruction = control.stop, control.detail, control.instruction
    address = control.address if control.address >= 0 else instruction
    access = device = None
    if reason == codes.DEVICE or (reason == codes.FAULT and detail >= codes.DEVICE_FAULT):
        device = hardware.bus.devices[control.device].name
    elif reason in (codes.FAULT, codes.WATCH):
        access = _access(address, codes.READ if detail == codes.READ else codes.WRITE)
    entries = control.accesses[: control.noted]
    watched = tuple(_access(*divmod(entry, 1 << codes.ACCESS_SHIFT)) for entry in entries)
    if reason == codes.WATCH and watched:
        access = watched[0]
    cause = _cause(hardware, show_address(address % PORTS, address >= PORTS))
    advice = ""
    if reason == codes.FAULT and device is None:
        advice = _ALLOWED_BY.format("rom_writes" if detail == codes.ROM_WRITE else "unmapped")
    return Stop(
        codes.REASONS[reason],
        address % PORTS,
        instruction,
        control.cycle,
        _message(cause, control.cycle) + advice,
        cause=cause + advice,
        access=access,
        device=device,
        watched=watched,
    )


def _access(index: int, kind: int) -> Access:
    return Access(index % PORTS, _ACCESS_KINDS[kind], index >= PORTS)


def _message(cause: str, cycle: int) -> str:
    return f"{cause}, cycle {cycle:,}"


def _cause(hardware: Hardware, place: str) -> str:
    control, bus = hardware.control, hardware.bus
    reason, detail, instruction = control.stop, control.detail, control.instruction
    if reason in _PLAIN_CAUSES:
        return f"{_PLAIN_CAUSES[reason]} {place}"
    culprit = f"by the instruction at ${instruction:04X}"
    if reason == codes.CHECK:
        return _FINDINGS[detail].format(place=place, culprit=culprit, opcode=bus.memory[instruction])
    access = "read of" if detail == codes.READ else "write to"
    if reason == codes.FAULT and detail >= codes.DEVICE_FAULT:
        device = bus.devices[control.device]
        complaint = device.explain_fault(detail - codes.DEVICE_FAULT)
        return f"device {device.name}: {complaint}, at {place} {culprit}"
    if reason == codes.FAULT:
        return f"{access} {'ROM' if detail == codes.ROM_WRITE else 'unmapped space'} at {place} {culprit}"
    if reason == codes.WATCH:
        return f"{access} {place} {culprit}"
    if reason == codes.ILLEGAL:
        return f"undefined instruction, first byte ${bus.memory[instruction]:02X}, at {place}"
    if reason == codes.DEVICE:
        return f"stopped by device {bus.devices[control.device].name} at ${instruction:04X}"
    return (
        f"{hardware.cpu.title} {hardware.cpu.jam_cause} at {place}"
        if detail
        else f"halted, with nothing to wake it, at {place}"
    )
