"""The checks for bugs that an emulator would hide: which to make, and where in the source one has stopped."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

from asm import Program, SourceLine, span_of
from emulator import CHECK_NAMES, InputError, Loaded, Machine, Stop, start_checks
from emulator.support import ADDRESSES, checked
from harness.programs.names import merged_symbols, name_bounds, name_of

# Under checks, a run that ends in one of these ways has failed.
FAILURES = ("check", "runaway", "fault", "illegal")
_UNDOCUMENTED = "undocumented"
USUAL_CHECKS = tuple(name for name in CHECK_NAMES if name != _UNDOCUMENTED)

# From cc65's stack pointer. A function saves these bytes for its caller, who may never have set them.
_REGISTER_BANK = range(20, 26)

# In a comment that starts with a semicolon, since elsewhere @jump could be a label.
_EXEMPTION = re.compile(r";.*(?<![\w@])@(jump|unchecked)\b", re.IGNORECASE)


@checked
@dataclass(frozen=True)
class Checks:
    """Stops a run, with the reason "check", at a bug that an emulator would hide.

    The checks are "unwritten", for a read of RAM that nothing has written; "returns", for a return to an
    address that no call has pushed; and "stack", for a stack that grows into code or data.
    """

    allow: tuple[str | int, ...] = ()  # checks not to make; or instructions and data to exempt, as "tmp:2"
    documented_only: bool = False  # stop at an undocumented opcode too


def begin_checks(
    checks: Checks, machine: Machine, programs: Sequence[Program], preset: Iterable[int] = ()
) -> None:
    """Checks a machine that holds these programs, and has been given the bytes at `preset` besides."""
    symbols = merged_symbols(programs)
    names = [name for name in USUAL_CHECKS if name not in checks.allow]
    allowed = [at for place in checks.allow if place not in USUAL_CHECKS for at in _span(place, symbols)]
    lines = [line for program in programs for line in program.lines if line.is_instruction]
    allowed += [at for line in lines if _EXEMPTION.search(line.text) for at in _addresses(line)]
    segments = [segment for program in programs for segment in program.image.segments]
    banks = [each.c_stack + at for each in programs if each.c_stack is not None for at in _REGISTER_BANK]
    loaded = Loaded(
        written=[*preset, *banks, *(at for each in segments for at in range(each.start, each.end))],
        code=[at for line in lines for at in _addresses(line)],
        # An image holds zeros where its source only reserved room, as for the stack itself.
        data=[at for each in segments for at in compress(range(each.start, each.end), each.data)],
    )
    start_checks(machine, names + [_UNDOCUMENTED] * checks.documented_only, loaded, allowed)


def _span(place: str | int, symbols: Mapping[str, int]) -> range:
    try:
        return span_of(str(place), symbols)
    except InputError as error:
        names = ", ".join(USUAL_CHECKS)
        raise InputError(f"cannot allow {place}: {error}; give a place, or one of {names}") from None


def _addresses(line: SourceLine) -> range:
    return range(line.address, min(line.address + len(line.data), ADDRESSES))


def located(
    stop: Stop, programs: Sequence[Program], sites: Sequence[int] = (), names: Mapping[int, str] = {}
) -> Stop:
    """A finding of the checks, with the source line of its instruction before it.

    In an image that has none there, it gets the nearest name, and the line of the last call that has one.
    `sites` are the calls under way, the outermost first.
    """
    if stop.reason not in FAILURES or (address := stop.instruction) is None:
        return stop
    place = _line_name(address, programs)
    if not place and any(each.symbol_files and address in each.image.span for each in programs):
        calls = filter(None, (_line_name(site, programs) for site in reversed(sites)))
        name = name_of(address, names, name_bounds(programs, names))
        place = ", in ".join(filter(None, (next(calls, ""), "" if name.startswith("$") else name)))
    return (
        replace(stop, cause=f"{place}: {stop.cause}", message=f"{place}: {stop.message}") if place else stop
    )


def _line_name(address: int, programs: Iterable[Program]) -> str:
    lines = (each.lines[each.line_at[address]] for each in programs if address in each.line_at)
    return next((f"{line.file}:{line.number}" for line in lines if line.is_instruction), "")
