"""The command that runs one call of a routine, or one word of a decoder, again."""

import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

from asm import load_program
from emulator import InputError
from firmware import PLAIN_RAM, load_platform, spell_options
from harness import bits
from harness.calls.caller import Caller, Start, Subroutine, spans_of
from harness.programs.checks import Checks

if TYPE_CHECKING:
    from harness.decoding.decoder import Decoder
    from harness.decoding.received import Received


def debug_command(
    caller: Caller, start: Start, command: str = "debug", until: Sequence[str | int] = ()
) -> str:
    """A line for the shell or, if no file's name gives the same program and board, one of Python."""
    target, names = caller.target, caller.names
    registers, memory = caller.settings(start)
    registers = {**target.registers, **registers}
    pokes = [
        *target.pokes,
        *((span.start, bytes(memory[at] for at in span)) for span in spans_of(sorted(memory))),
    ]

    def place(address: int) -> str:
        return names.get(address, f"0x{address:X}")

    arguments = target.arguments or _arguments(target)
    if not arguments:
        given = {
            "start": repr(place(target.entry)),
            "setup": None if target.setup is None else repr(place(target.setup)),
            "registers": registers or None,
            "memory": {place(address): data for address, data in pokes} or None,
            "until": list(until) or None,
            "checks": caller.checks and f"microcycle.{caller.checks}",
        }
        board = [] if target.platform.name == PLAIN_RAM else ["board"]
        keywords = (f"{name}={value}" for name, value in given.items() if value is not None)
        return f"microcycle.{command}({', '.join(['program', *board, *keywords])})"
    words = ["microcycle", command, *arguments, "--entry", place(target.entry)]
    words += [] if target.setup is None else ["--setup", place(target.setup)]
    words += (
        ["--reg", ",".join(f"{name}=0x{value:X}" for name, value in registers.items())] if registers else []
    )
    for address, data in pokes:
        words += ["--poke", f"{place(address)}={','.join(f'0x{byte:02X}' for byte in data)}"]
    words += [word for each in until for word in ("--until", str(each))]
    return shlex.join([*words, *check_flags(caller.checks)])


def word_command(
    command: str,
    decoder: "Decoder",
    received: "Received",
    sent: bits.Words | None,
    start: Start | None = None,
) -> str:
    """The `decode` or `debug` command for one word. Junk in other registers and RAM needs the debugger."""
    settings = leftover_settings(start) if start else []
    command = "debug" if settings else command
    parts = ["microcycle", command, decoder_name(decoder), *decoder.notation.received(received)]
    if sent is not None:
        parts += ["--message", *decoder.notation.messages(sent)]
    if received.erasures is not None and received.erasures.any():
        parts += ["--erase", ",".join(map(str, bits.positions(received.erasures[0])))]
    line = shlex.join([*parts, *decoder_arguments(decoder), *check_flags(decoder.checks)])
    return f"{line}  # then: set {'; set '.join(settings)}" if settings else line


def leftover_settings(start: Start) -> list[str]:
    """Each in the words of the debugger's `set`."""
    changes = [f"{name} = ${value:02X}" for name, value in start.registers.items()]
    return changes + [f"[${at:04X}] = ${value:02X}" for at, value in sorted(start.memory.items())]


def decoder_name(decoder: "Decoder") -> str:
    """The decoder's name as a command's argument, which must not pass for a flag."""
    return f"./{decoder.name}" if decoder.name.startswith("-") else decoder.name


def decoder_arguments(decoder: "Decoder") -> list[str]:
    """The --set flags that choose this decoder's options."""
    return [part for each in spell_options(decoder.firmware.changed_options) for part in ("--set", each)]


def check_flags(checks: Checks | None) -> list[str]:
    """What asks for the same checks in a command that is given to be pasted."""
    if checks is None:
        return []
    allowed = [word for place in checks.allow for word in ("--allow", str(place))]
    return ["--check", *allowed, *["--documented-only"] * checks.documented_only]


def _arguments(target: Subroutine) -> list[str]:
    """The files and the board, if they alone give the same program on the same board."""
    program, platform = target.program, target.platform
    try:
        if not program.paths:
            return []
        if load_program(program.paths[0], program.cpu, symbols=program.symbol_files).image != program.image:
            return []
        files = [str(program.paths[0])]
        files += [word for path in program.symbol_files for word in ("--symbols", str(path))]
        if platform.name == PLAIN_RAM:
            return [*files, "--cpu", program.cpu]
        is_same = load_platform(platform.name).board == platform.board
    except (InputError, OSError):
        return []
    return [*files, "--board", platform.name] if is_same else []
