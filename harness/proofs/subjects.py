"""What the `bound` command works on: a routine of a file or of a decoder, and runs of it to check by."""

import os
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from asm import Bound, Image, Program, Symbols, bound
from emulator import Board, Machine
from firmware import Platform, built_in_names
from harness.programs.bench import Bench
from harness.programs.names import merged_symbols

if TYPE_CHECKING:
    from harness.decoding.decoder import Decoder

Runs = Iterator[tuple[str, Machine]]  # without end: what each run is given, and a machine at the entry

_MOST_ERRORS = 4


@dataclass(frozen=True)
class Subject:
    program: Program
    board: Board
    entry: int
    registers: Mapping[str, int]
    runs: Callable[[Bound, int], Runs]  # given a seed
    exits: tuple[int, ...] = ()  # where a program may end without returning
    folder: Path | None = None  # a built-in decoder's

    def bound(self, until: Sequence[int], loops: Mapping[str | int, int]) -> Bound:
        ends = [*until, *self.exits]
        return bound(
            self.program, self.entry, board=self.board, registers=self.registers, until=ends, loops=loops
        )

    def shorten(self, text: str) -> str:
        """Names a built-in decoder's files from the folder that holds them all."""
        if self.folder is None:
            return text
        return text.replace(f"{self.folder / '..'}{os.sep}", "").replace(f"{self.folder.parent}{os.sep}", "")


def merged_program(programs: Sequence[Program]) -> Program:
    """The board's own firmware and the program as one, so that calls between them can be followed."""
    if len(programs) == 1:
        return programs[0]
    return replace(
        programs[-1],
        image=Image.of([segment for each in programs for segment in each.image.segments]),
        symbols=merged_symbols(programs),
        labels=Symbols(label for each in programs for label in each.labels.items()),
        lines=tuple(line for each in programs for line in each.lines),
    )


def file_subject(
    platform: Platform,
    programs: Sequence[Program],
    entry: int | None,
    registers: Mapping[str, int],
    pokes: Sequence[tuple[int, bytes]],
) -> Subject:
    """The user's program is the last."""
    load = partial(Bench, platform, programs[-1], programs[:-1], engine="python", pokes=pokes)
    start, program = load(start=entry).entry, merged_program(programs)

    def runs(result: Bound, seed: int) -> Runs:
        bench = load(start=start, registers=result.registers)
        machine, loaded, draw = bench.machine, bench.machine.save(), random.Random(seed)
        stack = machine.stack_pointer
        yield "the program as loaded", machine
        fixed = [(stack, bytes(3)), *program.image.segments, *pokes]
        kept = {first + offset for first, data in fixed for offset in range(len(data))}
        free = [
            a for span in platform.board.ram for a in span if machine.map.kind(a) == "ram" and a not in kept
        ]
        spans = Image.of((address, b"\0") for address in free).segments
        for trial in count(1):
            machine.restore(loaded)
            for first, data in spans:
                machine.memory[first : first + len(data)] = draw.randbytes(len(data))
            for name, bits in bench.cpu.registers.items():
                if name != "pc" and bits > 1 and name not in result.registers:
                    machine.registers[name] = draw.getrandbits(bits)
            yield f"random registers and RAM, trial {trial}", machine

    exits = () if platform.exit is None else (platform.exit,)
    return Subject(program, platform.board, start, registers, runs, exits)


def decoder_subject(decoder: "Decoder", entry: int | None = None) -> Subject:
    firmware = decoder.firmware
    return Subject(
        firmware.program,
        firmware.board,
        firmware.entry if entry is None else entry,
        firmware.entry_registers(),
        lambda _, seed: _words(decoder, seed),
        folder=firmware.folder if firmware.name in built_in_names() else None,
    )


def _words(decoder: "Decoder", seed: int) -> Runs:
    """Random messages with few errors, then more, up to noise alone; and erasures, for a decoder of them."""
    import numpy as np

    from harness.decoding.received import TOP_LEVEL, Received
    from harness.experiments.sweeps import Sweep

    code, draw = decoder.code, np.random.default_rng(seed)
    checks = max(code.n - code.k, 1)
    for trial in count():
        errors = int(draw.integers(min(code.n, _MOST_ERRORS if trial % 2 else checks) + 1)) if trial else 0
        erasures = int(draw.integers(min(checks, code.n - errors) + 1)) if decoder.takes_erasures else 0
        sweep = Sweep(decoder, errors, erasures, patterns=1, seed=int(draw.integers(1 << 32)))
        received = sweep.trials().received
        if received.levels is not None and trial % 3:
            doubt = draw.integers(TOP_LEVEL // 2 + 1, size=received.levels.shape, dtype=np.uint8)
            received = Received.from_levels(received.levels ^ doubt, code.symbol_bits, received.erasures)
        yield f"the word {decoder.notation.received(received)[0]}", decoder.prepare(received, "python")
