"""What is debugged: a program on a board, or a decoder with one word or on a live line."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from asm import Program
from emulator import RETURN_ADDRESS, Access, Machine, Stop, stop_at
from emulator.cpu import describe
from emulator.support import ADDRESSES
from firmware import Field, Platform
from harness.bits import Words
from harness.decoding.decoder import Decoder
from harness.decoding.positions import damage, marks
from harness.decoding.received import Received
from harness.experiments.streams.excerpt import Excerpt
from harness.programs.bench import Bench
from harness.programs.checks import located
from harness.programs.console import Console, find_console
from harness.programs.names import label_names, merged_symbols

_RETURN_BYTES = 2


class Target:
    """A machine at its first instruction, with calls followed."""

    def __init__(
        self,
        title: str,
        platform: Platform,
        machine: Machine,
        programs: tuple[Program, ...],
        console: Console | None,
    ) -> None:
        self.title, self.platform, self.machine = title, platform, machine
        self.programs, self.console = programs, console
        self.symbols, self.names = merged_symbols(programs), label_names(programs)
        self.functions = {each.span.start: each for program in programs for each in program.functions}
        self.entry = machine.registers["pc"]
        machine.observe()
        # The address above the stack's first byte. Each call under way has a return address below it.
        self.stack_top = machine.stack_pointer + describe(machine.board.cpu).stack_gap
        self.stack_top += _RETURN_BYTES * len(machine.call_stack)
        self.opening = 0  # the cycle to which a session runs when it begins
        self.counters: dict[str, Callable[[], int]] = {}  # further names for expressions

    def byte(self, access: Access) -> int | None:
        """The byte that an access reached, or None for a device, which need not read as it was written."""
        is_memory = self.machine.map.kind(access.address, access.port) in ("ram", "rom")
        return self.machine.memory[access.address] if is_memory else None

    def located(self, stop: Stop) -> Stop:
        """A check stops after its instruction, so it names the line. A screen has no room for the folder."""
        if stop.reason != "check":
            return stop
        sites = [frame.site for frame in self.machine.call_stack]
        place = located(stop, self.programs, sites, self.names).cause.removesuffix(stop.cause)
        return replace(stop, cause=PurePath(place).name + stop.cause)

    @property
    def ends(self) -> frozenset[int]:
        """The addresses at which `ending` is to be asked."""
        raise NotImplementedError

    def ending(self) -> Stop | None:
        raise NotImplementedError

    def again(self, reassemble: bool) -> "Target":
        """A new machine, at the start."""
        raise NotImplementedError


class ProgramTarget(Target):
    """A program on a board.

    `assemble` reads the files, and gives a function that makes an observed bench of what it read.
    """

    def __init__(
        self,
        title: str,
        assemble: Callable[[], Callable[[], Bench]],
        keys: str | bytes | None = None,
        make_bench: Callable[[], Bench] | None = None,
    ) -> None:
        self._assemble, self._make_bench = assemble, make_bench or assemble()
        self.bench = bench = self._make_bench()
        self._keys = keys
        if keys is not None:
            bench.require_console().queue_input(keys)
            if bench.console and bench.console.device.is_stream:  # the program is to find the file's end
                bench.console.close()
        super().__init__(title, bench.platform, bench.machine, bench.programs, bench.console)

    @property
    def ends(self) -> frozenset[int]:
        return self.bench.endings.addresses

    def ending(self) -> Stop | None:
        stop = self.bench.endings.judge()
        if stop and (status := self.bench.exit_status(stop)) is not None:
            return replace(stop, cause=f"exited with status {status}")
        if stop and stop.reason == "input":
            return replace(stop, cause='waiting for input, which `type` gives; `type "\\x04"` ends it')
        return stop

    def again(self, reassemble: bool) -> "ProgramTarget":
        return ProgramTarget(self.title, self._assemble, self._keys, None if reassemble else self._make_bench)


_RETURNED = frozenset([RETURN_ADDRESS])


class WordTarget(Target):
    """A decoder's firmware."""

    def __init__(self, decoder: Decoder, machine: Machine, title: str) -> None:
        self.decoder, firmware = decoder, decoder.firmware
        platform = Platform(decoder.name, firmware.board)
        super().__init__(title, platform, machine, (firmware.program,), find_console(machine, platform))


class StreamTarget(WordTarget):
    """A real-time program on a live line, which opens when a block's turn has come."""

    def __init__(
        self, load: Callable[[], Decoder], cut: Callable[[Decoder], Excerpt], excerpt: Excerpt
    ) -> None:
        self._load, self._cut, self.excerpt = load, cut, excerpt
        decoder = excerpt.decoder
        super().__init__(decoder, excerpt.machine, f"{decoder.name} at {excerpt.rate:,} bit/s")
        self.stack_top = ADDRESSES  # it is not known, for the program is under way
        self.opening = excerpt.turn - excerpt.machine.cycles
        self.counters["stream.block"] = lambda: excerpt.blocks.stop if (now := excerpt.block) is None else now

    @property
    def ends(self) -> frozenset[int]:
        return frozenset()

    def ending(self) -> None:
        return None

    def again(self, reassemble: bool) -> "StreamTarget":
        return StreamTarget(self._load, self._cut, self._cut(self._load() if reassemble else self.decoder))


class DecoderTarget(WordTarget):
    """One call of a decoder. `sent` is the message, if it is known."""

    def __init__(
        self, load: Callable[[], Decoder], decoder: Decoder, received: Received, sent: Words | None = None
    ) -> None:
        self._load, self.received, self.sent = load, received, sent
        super().__init__(decoder, decoder.prepare(received, observe=True), decoder.name)

    @property
    def ends(self) -> frozenset[int]:
        return _RETURNED

    @property
    def has_returned(self) -> bool:
        return self.machine.registers["pc"] == RETURN_ADDRESS

    def ending(self) -> Stop:
        return stop_at(RETURN_ADDRESS, self.machine.cycles, "return", "returned")

    def again(self, reassemble: bool) -> "DecoderTarget":
        decoder = self._load() if reassemble else self.decoder
        return DecoderTarget(self._load, decoder, self.received, self.sent)

    def given(self, received: Received) -> "DecoderTarget":
        return DecoderTarget(self._load, self.decoder, self.decoder.receive(received), self.sent)

    def flipped(self, positions: str) -> "DecoderTarget":
        return self.given(damage(self.decoder, self.received, positions, None))

    def erased(self, positions: str) -> "DecoderTarget":
        """A symbol that is erased already is given back."""
        self.decoder.require_erasures()
        erasures = marks(positions, self.decoder.code.n, "erase").astype(bool)
        if self.received.erasures is not None:
            erasures ^= self.received.erasures
        return self.given(replace(self.received, erasures=erasures))

    def current_word(self) -> Words | None:
        """The word that the firmware is working on, where decoder.toml says how to read it."""
        if self.has_returned:
            return self.decoder.read(self.machine, self.received).codewords
        return self.word_in_progress()

    def word_in_progress(self) -> Words | None:
        if (field := self._word_field()) is None:
            return None
        data = self.machine.memory[field.addresses.start : field.addresses.stop]
        return field.unpack(np.frombuffer(data, np.uint8)[None])

    @property
    def is_word_blank(self) -> bool:
        """Whether the word in progress has a place of its own, which holds only zeros so far."""
        field, word = self._word_field(), self.current_word()
        inputs = [each.addresses for each in self.decoder.interface.inputs.values()]
        return not (
            self.has_returned or field is None or word is None or field.addresses in inputs or word.any()
        )

    def _word_field(self) -> Field | None:
        """The input counts only if the message is corrected within it: others use it as they please."""
        interface = self.decoder.interface
        given, message = interface.inputs.get("word"), interface.message
        is_in_place = given and message and message.addresses.start in given.addresses
        if "word" in self.decoder.firmware.commentary.hidden:
            return interface.codeword
        return interface.working_word or interface.codeword or (given if is_in_place else None)
