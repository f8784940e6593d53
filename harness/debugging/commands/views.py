"""What the panes show, as styled text. A script prints the same text plain.

Text is only ever appended, never parsed as markup. Whatever colour says, a sign or a shape says too.
"""

from collections.abc import Iterable, Iterator

from asm import SourceLine, is_c
from emulator import RETURN_ADDRESS, BusCycle, InputError
from emulator.cpu import describe, flag_masks
from emulator.support import ADDRESSES, counted, duration, plain, show_address
from harness.debugging.checkpoints import CONSOLE_BYTES
from harness.debugging.commands.styled import BAD, CHANGED, NAME, QUIET, Styled
from harness.debugging.listing import line_name
from harness.debugging.session import Session
from harness.programs.console import Printer
from harness.programs.profile import hottest_lines, make_profile

STACK_REACH = 12  # the most bytes that one step pushes or pulls


def safe(text: str, style: str = "") -> Styled:
    return Styled(plain(text).expandtabs(), style)


def flow(items: Iterable[Styled], width: int, indent: int = 0, gap: int = 2) -> list[Styled]:
    """Puts as many items on each line as fit."""
    lines: list[Styled] = []
    for item in items:
        if lines and len(lines[-1]) + gap + len(item) <= width:
            lines[-1].append(" " * gap).append(item)
        else:
            lines.append(Styled(" " * indent if lines else "").append(item))
    return lines


def setting(name: str, value: str, changed: bool = False) -> Styled:
    return Styled.assemble((plain(name), NAME), ("=", QUIET), (value, CHANGED if changed else ""))


def time_of(session: Session, cycles: int) -> str:
    return duration(cycles * 1e6 / session.machine.board.clock_hz)


def source_text(session: Session, row: SourceLine) -> str:
    """A line as it was written, unless the bytes have been changed since."""
    if row.is_instruction and row.file and session.listing.is_altered(row):
        return f"        {session.listing.instruction(row.address).text}  <- altered from: {row.text.strip()}"
    return row.text


def position(session: Session) -> Styled:
    listing, pc = session.listing, session.pc
    text = Styled(f"cycle {session.cycles:,}  ")
    if pc == RETURN_ADDRESS:
        return text.append("back with the caller")
    text.append(safe(listing.place(pc), NAME))
    row = listing.line(pc)
    what = f"{line_name(row)}  {source_text(session, row).strip()}" if row else listing.instruction(pc).text
    if row and row.address != pc:
        what += f"  (at {listing.instruction(pc).text})"
    return text.append(safe(f"  {what}")).append("  (waiting)" if session.machine.waiting else "")


def registers(session: Session, width: int) -> list[Styled]:
    """A flag that is set is a capital letter, and one that is clear a small one."""
    cpu = describe(session.machine.board.cpu)
    now, before = session.machine.registers, session.previous_registers
    items = [
        setting(name.upper(), f"{now[name]:0{(bits + 3) // 4}X}", now[name] != before[name] and name != "pc")
        for name, bits in cpu.registers.items()
        if name != "halted"
    ]
    flags = Styled()
    for letter, mask in flag_masks(cpu).items():
        is_set, was_set = (values[cpu.flags[0]] & mask for values in (now, before))
        style = CHANGED if is_set != was_set else "bold" if is_set else QUIET
        flags.append(letter if is_set else letter.lower(), style)
    lines = [Styled(name.upper(), BAD) for name, asserted in session.machine.lines.items() if asserted]
    # Closer together rather than on a further line, which would make the panes jump at each interrupt.
    return min((flow([*items, flags, *lines], width, gap=gap) for gap in (2, 1)), key=len)


def stopwatch(session: Session) -> Styled:
    cycles = session.cycles - session.stopwatch_zero
    text = Styled(f"{counted(cycles, 'cycle')} = {time_of(session, cycles)}", "bold")
    if session.stopwatch_zero:
        text.append(f" since {session.stopwatch_zero:,}", "not bold")
    if moved := session.cycles - session.previous_cycles:
        text.append(f" ({moved:+,})", "not bold")
    return text


def memory_row(
    session: Session, start: int, count: int, cursor: int | None = None, width: int = 999
) -> Styled:
    """A labelled byte is underlined, and named at the right. `--` is unmapped."""
    memory_map, names = session.machine.map, session.target.names
    addresses = range(start, min(start + count, ADDRESSES))
    text, characters, labels = Styled().append(f"{start:04X} ", QUIET), "", []
    for address, byte in zip(addresses, session.machine.memory[start : addresses.stop], strict=True):
        kind, register = memory_map.kind(address), memory_map.device_at(address)
        styles = [CHANGED] if kind in ("ram", "rom") and byte != session.previous_memory[address] else []
        if address in names:
            styles.append("underline")
            labels.append(names[address])
        elif register and register[1] == 0:
            styles.append("underline")
            labels.append(register[0])
        text.append(
            "[" if address == cursor else "]" if address - 1 == cursor and address > start else " ", "bold"
        )
        text.append("--" if kind == "unmapped" else f"{byte:02X}", " ".join(styles))
        characters += chr(byte) if 32 <= byte < 127 else "."
    text.append("]" if cursor == addresses[-1] else " ", "bold").append("   " * (count - len(addresses)))
    named = safe(" ".join(labels), NAME)
    if len(text) + count + 3 + len(named) <= width:  # names matter more than characters
        text.append(f" {characters:{count}} ", QUIET)
    return text.append(" ").append(named)


def calls(session: Session, width: int) -> list[Styled]:
    """The innermost first."""
    lines = []
    for frame in reversed(session.frames()):
        text = Styled().append(safe(session.listing.name(frame.routine), NAME))
        if frame.site != RETURN_ADDRESS:
            how = "interrupted" if frame.is_interrupt else "from"
            text.append(safe(f"  {how} {session.listing.name(frame.site)}"))
            if (row := session.listing.line(frame.site)) and is_c(row.file):
                text.append(safe(f" at {line_name(row)}"))
        lines.append(text.append(f"  {counted(session.cycles - frame.entered, 'cycle')} so far", QUIET))
    return lines or [Styled("no call is under way", QUIET)]


def bus(session: Session, width: int) -> list[Styled]:
    """The latest last. A bar marks those of the last move."""
    lines = [_bus_cycle(session, each) for each in session.bus_cycles()]
    return lines or [
        Styled("the CPU has made no bus cycle lately" if session.cycles else "no bus cycle yet", QUIET)
    ]


def _bus_cycle(session: Session, cycle: BusCycle) -> Styled:
    is_new = cycle.cycle >= session.previous_cycles
    data = "  " if cycle.data is None else f"{cycle.data:02X}"
    number = f"{cycle.cycle:,}".rjust(len(f"{session.cycles:,}"))
    text = Styled().append(f"{'│' if is_new else ' '}{number}  ", QUIET)
    text.append(
        f"{cycle.address:04X} {data} {cycle.kind:<6}",
        QUIET if cycle.dummy else ("bold" if cycle.writing else ""),
    )
    if cycle.status is not None:
        text.append(f" {cycle.states}T", QUIET)
    if name := bus_name(session, cycle):
        text.append(safe(f" {name}", QUIET if cycle.dummy else NAME))
    return text.append(" (unused)" if cycle.dummy and cycle.kind != "idle" else "", QUIET)


def bus_name(session: Session, cycle: BusCycle) -> str:
    """Names the device's register that a cycle reaches, or else the stack or the nearest label."""
    if cycle.kind not in ("read", "write", "input", "output"):
        return ""
    is_port, memory_map = cycle.kind in ("input", "output"), session.machine.map
    address = cycle.address & 0xFF if is_port else cycle.address
    if device := memory_map.device_at(address, is_port):
        return memory_map.register_at(address, is_port, cycle.writing) or f"{device[0]}+{device[1]}"
    name = "$" if is_port else session.listing.name(address)
    pointer, top = session.machine.stack_pointer, session.target.stack_top
    is_near_stack = abs(address - pointer) <= STACK_REACH and not pointer <= top <= address
    if (
        is_near_stack
        and not is_port
        and address not in session.target.names
        and memory_map.kind(address) == "ram"
    ):
        return "stack"
    return "" if name.startswith("$") else name[max(name.find("."), 0) :]


def pins(session: Session) -> list[Styled]:
    items = []
    for number, expression in enumerate(session.pins, 1):
        text = Styled().append(f"{number}: ", QUIET).append(safe(expression, NAME)).append(" = ", QUIET)
        try:
            value = session.scope.value(expression)
        except InputError as error:
            items.append(text.append(safe(str(error).split("\n")[0], BAD)))
        else:
            items.append(text.append(f"{value} ${value:02X}" if value > 9 else str(value)))
    return items


def devices(session: Session, width: int) -> list[Styled]:
    lines = []
    for device in session.machine.board.devices:
        where, state = show_address(device.address, device.port), session.machine.inspect(device.name)
        items = [Styled().append(safe(device.name, "bold")).append(f" {where}", QUIET)]
        items += [
            setting(str(name), _device_value(value, state.widths[name]))
            for name, value in state.registers.items()
        ]
        if state.interrupting:
            items.append(Styled("interrupting", BAD))
        lines += flow(items, width, 2)
    return lines or [Styled("this board has no devices", QUIET)]


def _device_value(value: int, bits: int) -> str:
    """Registers in hex; counts and cycles, which are wider than any register, in decimal."""
    if isinstance(value, bool) or not isinstance(value, int):
        return plain(str(value)).lower()
    return f"${value:0{bits // 4}X}" if bits <= 16 and 0 <= value <= 0xFFFF else f"{value:,}"


def console(session: Session, width: int) -> list[Styled]:
    if session.target.console is None:
        return [Styled("this board has no console", QUIET)]
    lines = printed(Printer().text(session.console.shown(CONSOLE_BYTES)))
    return [Styled(line[at : at + width]) for line in lines for at in range(0, len(line) or 1, max(width, 1))]


def printed(output: str) -> Iterator[str]:
    """Lines as a terminal would leave them, after backspaces."""
    for line in output.replace("\a", "").split("\n"):
        cells: list[str] = []
        column = 0
        for character in line.expandtabs():
            if character == "\b":
                column = max(column - 1, 0)
            else:
                cells[column : column + 1] = [character]
                column += 1
        yield "".join(cells)


def points(session: Session, width: int) -> list[Styled]:
    lines = [
        safe(f"{point}; {session.points.passed(point)} passed" if point.after else str(point))
        for point in session.points
    ]
    return lines or [Styled("no breakpoints or watchpoints", QUIET)]


def costs(session: Session, width: int) -> list[Styled]:
    target = session.target
    found = make_profile(
        session.machine, target.programs, target.names, target.entry, session.timeline.origin
    )
    whole, wide = max(found.cycles, 1), max(len(f"{found.cycles:,}"), 6)

    def row(cycles: int, count: int | None, what: Styled) -> Styled:
        times = "" if count is None else f"{count:,}"
        return Styled(f"{cycles:>{wide},} {cycles / whole:6.1%} {times:>{wide}}  ").append(what)

    lines = [Styled(f"{'cycles':>{wide}}  share {'calls':>{wide}}  routine", QUIET)]
    for routine in found.routines:
        name = Styled().append(safe(routine.name, NAME))
        if routine.total_cycles != routine.own_cycles:
            name.append(f"  {routine.total_cycles:,} with its calls", QUIET)
        lines.append(row(routine.own_cycles, routine.calls, name))
    if found.waiting_cycles:
        lines.append(row(found.waiting_cycles, None, Styled("(waiting)")))
    lines.append(Styled(f"{'cycles':>{wide}}  share {'hits':>{wide}}  line", QUIET))
    for place, line in hottest_lines(found):
        what = Styled().append(safe(f"{place}  ", NAME)).append(safe(line.text.strip()))
        lines.append(row(line.cycles, line.hits, what))
    return lines
