"""Feeds a line to a board's input interface, a chunk of blocks at a time, and lets the firmware cope."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from emulator import InputError
from emulator.runtime import NEVER
from emulator.support import Keys, checked, unknown
from firmware import Firmware
from harness.bits import Counts
from harness.channels import Channel
from harness.decoding.decoder import Decoder
from harness.decoding.received import Received, sure_levels
from harness.experiments.jobs import Transmission
from harness.experiments.streams.ledger import Ledger
from harness.experiments.streams.result import StreamResult
from harness.progress import Progress

DEFAULT_TRIALS = 10_000
DEFAULT_RATE = 1000
_LONGEST = 1 << 53  # cycles, at one digit a second: the log and the line's arithmetic have room for it
_MARGIN = 2048  # cycles by which a run stops short of the tape's end: more than any instruction takes
_FIRST_SLICE = 256
_SLICE_SECONDS = 0.05  # between reports of progress, at which a stream can be cancelled


@checked
def stream(
    decoder: Decoder,
    channel: Channel,
    rate: int | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    until_loss: bool = False,
) -> StreamResult:
    """Sends `trials` random blocks at `rate` channel bits a second. They are the blocks that `ber` draws.

    With `until_loss` the line ends soon after the first block that is not decoded in full.
    """
    rate = checked_rate(decoder.firmware, rate)
    job = Transmission(decoder, checked_channel(channel), trials, seed)
    label = f"{job.label}, {rate:,} bit/s"
    line = LiveLine(decoder, rate, trials, lambda done: progress(label, done, trials) if progress else None)
    with decoder.firmware.error_context():
        for chunk in job.chunks():
            made = job.trials(chunk.start, chunk.stop)
            last = chunk.stop == trials or (until_loss and line.has_lost)
            line.ledger.expect(chunk, made.messages)
            line.send(made.received, last)
            if last:
                break
        return line.drain()


def checked_channel(channel: Channel) -> Channel:
    if channel.erases:
        raise InputError("a line carries levels, so it cannot mark erasures")
    return channel


def checked_rate(firmware: Firmware, rate: int | None) -> int:
    """Checks a line's rate. None stands for the rate that the decoder's [stream] table gives."""
    keys, clock_hz = _settings(firmware), firmware.board.clock_hz
    if rate is None:
        with firmware.error_context():
            return keys.integer("rate", 1, clock_hz, min(DEFAULT_RATE, clock_hz))
    if not 1 <= rate <= clock_hz or rate != int(rate):
        raise InputError(f"the rate must be a whole number from 1 to {clock_hz:,} bit/s, not {rate:,}")
    return int(rate)


def _settings(firmware: Firmware) -> Keys:
    if "stream" not in firmware.settings:
        if firmware.options.get("live") is False:
            raise InputError(f"{firmware.name} has no real-time program without the option live=true")
        raise InputError(f"{firmware.name} has no real-time program: its decoder.toml has no [stream] table")
    with firmware.error_context():
        keys = Keys(firmware.settings).inner("stream")
        keys.allow("entry", "rate", "input", "output")
    return keys


def _device_name(firmware: Firmware, keys: Keys, key: str, kind: str) -> str:
    names = [device.name for device in firmware.board.devices if device.kind == kind]
    if not names:
        raise InputError(f'[stream] needs a device of kind "{kind}" on the board')
    name = keys.get(key, str) if key in keys or len(names) > 1 else names[0]
    if name not in names:
        raise unknown(f"{kind} device", name, names)
    return name


class LiveLine:
    def __init__(self, decoder: Decoder, rate: int, trials: int, report: Callable[[int], object]) -> None:
        firmware, code = decoder.firmware, decoder.code
        keys = _settings(firmware)
        self._symbol_bits, self._block_bits = code.symbol_bits, code.n * code.symbol_bits
        self._timeout, self._report, self._slice = firmware.max_cycles, report, 1 << 16
        if trials > (most := _LONGEST // (self._block_bits * decoder.clock_hz)):
            raise InputError(f"a stream of {decoder.name} may have at most {most:,} blocks")
        self.machine = machine = firmware.machine(decoder.engine)
        with firmware.error_context():
            self._input: Any = machine.devices[_device_name(firmware, keys, "input", "input-interface")]
            self._port: Any = machine.devices[_device_name(firmware, keys, "output", "output-port")]
            machine.reset()
            if "entry" in keys:
                machine.registers["pc"] = firmware.address(keys.raw("entry"))
        self._input.rate, self._input.digits = rate, trials * self._block_bits
        self._tape = np.zeros(0, np.uint8)
        self._log = np.zeros(0, np.int64)
        self._counted_from = 0, 0  # the cycle at which the line was seen to run, and the halted ones by then
        self._result = StreamResult(rate, machine)
        self.ledger = Ledger(code, self._input, self._result)

    @property
    def has_lost(self) -> bool:
        return bool(
            self._result.bypassed or self._result.degraded or self._input.overruns or self.ledger.dropped
        )

    @property
    def unsettled(self) -> Counts:
        """What the output port has logged that the ledger has not seen."""
        return self._log[: self._port.logged]

    def arrival(self, blocks: int) -> int:
        """The first cycle in which that many have arrived."""
        return int(self._input.arrival(blocks * self._block_bits))

    def send(self, received: Received, last: bool) -> None:
        self.load(received, last)
        self.start()
        self._run(self.arrival(self._result.trials) - (0 if last else _MARGIN) - self.machine.cycles)

    def load(self, received: Received, last: bool) -> None:
        """Puts blocks that the ledger expects on the line, and makes room for their messages."""
        interface = self._input
        levels = (
            sure_levels(received.words, self._symbol_bits) if received.levels is None else received.levels
        )
        self._tape = np.concatenate(
            [self._tape[interface.block_start - interface.tape_start :], levels.ravel()]
        )
        interface.tape_start = interface.block_start
        interface.line.attach(self._tape)
        self._result.trials += len(received)
        if last:
            interface.digits = self._result.trials * self._block_bits
        if len(self._log) < self.ledger.log_room:
            self._log = np.empty(2 * self.ledger.log_room, np.int64)
            self._port.log.attach(self._log)

    def drain(self) -> StreamResult:
        """Runs on until every message is out, or none has come for as long as one word may take."""
        result, machine, ledger = self._result, self.machine, self.ledger
        end = self._input.arrival(self._input.digits)
        start, halted = self._counted_from
        result.line_cycles = max(machine.cycles - start, 0)
        result.busy_cycles = result.line_cycles - (machine.waited_cycles - halted)
        cycles = _FIRST_SLICE
        while ledger.owed and machine.cycles - max(ledger.last_output, end) < self._timeout:
            self._run(cycles)
            cycles = min(2 * cycles, self._timeout)
        result.overruns, result.unreported = self._input.overruns, ledger.owed
        result.cycles = max(end, ledger.last_output) - self._input.origin
        return result

    def start(self) -> None:
        """Runs until the firmware has started the line, if it has not."""
        machine, interface = self.machine, self._input
        if interface.started:
            return
        deadline = machine.cycles + self._timeout
        while not interface.started:
            if machine.cycles > deadline or machine.waiting:
                raise InputError(
                    "the firmware did not start the line by writing to the input's control register"
                )
            self._advance(_FIRST_SLICE)
        if interface.length != self._block_bits:
            raise InputError(
                f"the input is set for blocks of {interface.length} digits, not {self._block_bits}"
            )
        self._counted_from = machine.cycles, machine.waited_cycles

    def _run(self, cycles: int) -> None:
        machine = self.machine
        end = machine.cycles + cycles
        while (left := end - machine.cycles) > 0:
            start = time.monotonic()
            self._run_slice(min(left, self._slice))
            if time.monotonic() - start > _SLICE_SECONDS:
                self._slice = max(self._slice // 2, _FIRST_SLICE)
            elif left > self._slice:
                self._slice *= 2
            self._report(self._input.block_start // self._block_bits)

    def _advance(self, cycles: int) -> None:
        stop = self.machine.run(max_cycles=cycles)
        if stop.reason != "limit" and not (stop.reason == "halt" and self._input.due == NEVER):
            raise InputError(f"the stream stopped: {stop}")

    def _run_slice(self, cycles: int) -> None:
        self._advance(cycles)
        logged, self._port.logged = self._port.logged, 0
        if logged > len(self._log):
            raise InputError("the firmware sent more messages than it was given blocks")
        self.ledger.settle(self._log[:logged])
