"""How a move ended, in a word for programs and a phrase for people."""

from typing import NamedTuple

from emulator import Stop
from emulator.support import show_address
from harness.debugging.listing import Listing
from harness.debugging.points import WHEN, Hit, is_read
from harness.debugging.targets import Target


class MoveResult(NamedTuple):
    """How a move of the debugger ended."""

    reason: str  # "done", "breakpoint", "watchpoint", "start", "paused", "limit", "input", or as in a `Stop`
    text: str = ""  # the same in words, where there is anything to say


DONE = MoveResult("done")
PAUSED = MoveResult("paused", "paused")
AT_START = MoveResult("start", "at the start")


def of_stop(stop: Stop) -> MoveResult:
    return MoveResult(stop.reason, stop.cause)


def of_hit(target: Target, listing: Listing, hit: Hit) -> MoveResult:
    point = hit.point
    if point.kind == WHEN:
        return MoveResult("breakpoint", f"{point.title}: {point.condition}")
    if hit.instruction is None:
        return MoveResult("breakpoint", point.title)
    place = listing.place(hit.instruction)
    if hit.access is None:
        return MoveResult("breakpoint", f"{point.title}: interrupt at {place}")
    address, kind, port = hit.access
    what = f"{'read of' if is_read(hit.access) else 'write to'} {show_address(address, port)}"
    if not port and (name := target.names.get(address)):
        what += f" {name}"
    if (value := target.byte(hit.access)) is not None:
        what += f", value ${value:02X},"
    culprit = f"DMA, at {place}" if kind.startswith("dma") else place
    return MoveResult("watchpoint", f"{point.title}: {what} by {culprit}")
