"""Names what a routine changes besides its outputs."""

from dataclasses import dataclass

import numpy as np

from harness.calls.caller import Caller, CallOutcomes, spans_of
from harness.calls.places import flag_parts
from harness.programs.names import name_of

_UNWRITTEN_LOCALS = 16  # a stack frame may have this many bytes in a row that are never written


@dataclass
class Clobbers:
    """Gathers, over any number of runs, the register bits that changed and the bytes that were written."""

    caller: Caller

    def __post_init__(self) -> None:
        self._changed = np.zeros_like(self.caller.free_bits)
        self._written = np.zeros_like(self.caller.free_ram)

    def add(self, outcomes: CallOutcomes) -> None:
        self._changed |= outcomes.changed
        self._written[outcomes.batch.written] = True

    def names(self) -> tuple[str, ...]:
        """Each is written as a place. The outputs and the stack are left out."""
        caller = self.caller
        changed = dict(zip(caller.registers, self._changed[0].tolist(), strict=True))
        written = set(np.flatnonzero(self._written).tolist())
        for part in (part for place in caller.outputs.values() for part in place.parts):
            if isinstance(part.cell, str):
                changed[part.cell] &= ~part.mask
            else:
                written.difference_update(caller.map.aliases(part.cell))
        flags = changed.pop(caller.cpu.flags[0])
        return (
            *(name for name, bits in changed.items() if bits),
            *(name for name, part in flag_parts(caller.cpu).items() if flags & part.mask),
            *self._memory_names(sorted({caller.source_of(at) for at in written} - self._stack())),
        )

    def _stack(self) -> set[int]:
        """The written bytes that lie in an almost unbroken run under the return address."""
        caller = self.caller
        lowest = address = caller.return_slot
        while (
            address > max(lowest - _UNWRITTEN_LOCALS, caller.cpu.stack_page)
            and not caller.is_loaded[address - 1]
        ):
            address -= 1
            lowest = address if self._written[address] else lowest
        used = range(lowest, caller.return_slot + 2)
        return {caller.source_of(address) for address in used}

    def _memory_names(self, addresses: list[int]) -> list[str]:
        """A run of bytes is cut at each variable."""
        caller, names = self.caller, []
        for span in spans_of(addresses):
            starts = [at for at in span if at == span.start or at in caller.names]
            for start, end in zip(starts, [*starts[1:], span.stop], strict=True):
                names.append(f"{name_of(start, caller.names, sorted(caller.names))}:{end - start}")
        return names
