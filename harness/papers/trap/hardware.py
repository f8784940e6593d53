"""Section 5: the syndrome generator, the storage format, and what input costs by DMA and by interrupt."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from emulator import Machine
from emulator.devices import programmable_syndrome as generator
from harness.papers._common import arithmetic, computed
from harness.papers.claims import Claim, Run, shared
from harness.papers.tolerance import Measured, Rounded
from harness.papers.trap.decoders import ALL_CODE_LABELS, CODES, LONGER_CODE, soft

# A (23,11) block with six doubtful errors, which keeps variant c busy while more blocks arrive.
_HARD_BLOCK = np.array([int(digit, 16) for digit in "80090008000900080009000"], np.uint8)
_LINE_RATE = 8000
_LATER_BLOCKS = 4
_PHASES = 64


def _busy_states(run: Run, stages: int, length: int) -> int | None:
    """The states from a byte of data to the first read that is no fault; None if the generator refuses the
    code.
    """
    machine = soft(run, "23-11", "a").firmware.machine("python")
    device, start = machine.devices["generator"], machine.cycles
    for register, value in ((generator.STAGES, stages), (generator.LENGTH, length), (generator.DATA, 0xFF)):
        device.write(register, value, start)
    if device.fault:
        return None
    for states in range(1000):
        device.fault = 0
        device.read(generator.WEIGHT, start + states)
        if not device.fault:
            return states
    return None


def _nanoseconds(run: Run, states: float) -> float:
    return states * 1e9 / soft(run, "23-11", "a").clock_hz


def _byte_time(run: Run) -> Measured:
    states = _busy_states(run, 23, 255) or float("inf")
    return Measured(_nanoseconds(run, states) / 1000, detail=f"8 shifts are over within {states} states")


@dataclass(frozen=True)
class _Decode:
    states: int
    transfers: int


def _decode_on_a_line(run: Run, input: str, later_digits: int, rate: int = _LINE_RATE) -> _Decode:
    """Times the real-time program's first decode, while more digits arrive behind its block."""
    decoder = soft(run, "23-11", "c", "paper", input=input)
    firmware = decoder.firmware
    machine: Machine = firmware.machine("python" if run.engine == "python" else "interpreter")
    machine.reset()
    line: Any = machine.devices["input"]
    line.line.attach(np.resize(_HARD_BLOCK, len(_HARD_BLOCK) + later_digits))
    line.rate, line.digits = rate, len(line.line)

    def run_to(label: str) -> _Decode:
        stop = machine.run(until=firmware.address(label), max_cycles=firmware.max_cycles)
        if stop.reason != "until":
            raise RuntimeError(f"the firmware did not reach {label}: {stop}")
        return _Decode(machine.cycles, machine.devices["dma"].transfers if input == "dma" else 0)

    start, end = run_to("decode"), run_to("send")
    if line.block_start + line.place < line.digits:
        raise RuntimeError("the decode ended before the last digit came")
    return _Decode(end.states - start.states, end.transfers - start.transfers)


def _phases(run: Run, input: str, later_digits: int) -> list[_Decode]:
    """What those digits add to the decode, at rates that shift them against its instructions."""
    alone = _decode_on_a_line(run, input, 0).states
    decodes = (_decode_on_a_line(run, input, later_digits, _LINE_RATE + 7 * i) for i in range(_PHASES))
    return [_Decode(decode.states - alone, decode.transfers) for decode in decodes]


def _longest_steal(run: Run) -> Measured:
    stolen = [each.states for each in _phases(run, "dma", 2)]
    detail = f"{len(stolen)} single transfers during a decode, of which {stolen.count(0)} cost nothing"
    return Measured(_nanoseconds(run, max(stolen)), detail=detail)


@shared
def _input_costs(run: Run, input: str) -> list[_Decode]:
    return _phases(run, input, _LATER_BLOCKS * len(_HARD_BLOCK))


def _states_a_block(run: Run, input: str) -> float:
    return float(np.mean([each.states for each in _input_costs(run, input)])) / _LATER_BLOCKS


def _bytes_a_group(run: Run) -> float:
    groups = _LATER_BLOCKS * -(-len(_HARD_BLOCK) // 8)
    return _input_costs(run, "dma")[0].transfers / groups


def _rom_bytes(style: str, run: Run) -> list[int]:
    return [soft(run, code, "c", style).firmware.rom_bytes for code in (*CODES, LONGER_CODE)]


# Our devices and board were made to the printed figures, so reading those back is arithmetic.
CLAIMS = [
    arithmetic(
        "trap.generator.byte-time",
        "Section 5",
        "Generator: time for a byte",
        Rounded("1"),
        _byte_time,
        unit="µs",
    ),
    arithmetic(
        "trap.generator.latency",
        "Section 5",
        "Generator: last byte to weight",
        None,
        lambda run: _busy_states(run, 23, 8) or float("inf"),
        unit="states",
        wording="one instruction",
        note="That of our generator, with 23 check digits. It is the length of the shortest instruction that "
        "can read it.",
    ),
    arithmetic(
        "trap.generator.range",
        "Section 5",
        "Generator: most check digits",
        23,
        lambda run: max(stages for stages in range(1, 33) if _busy_states(run, stages, 255) is not None),
        wording="under 24",
        is_reading=True,
        reason="The paper has both n - k < 24 and a syndrome of up to 24 bits. Our generator follows the "
        "second.",
    ),
    arithmetic("trap.storage", "Section 5", "Bytes stored for 8 digits", 5, _bytes_a_group),
    arithmetic(
        "trap.size.ram",
        "Section 5",
        "RAM: rings, variables and stack",
        1024,
        lambda run: sum(map(len, soft(run, "23-11", "c", "paper").firmware.board.ram)),
        unit="bytes",
        wording="1K",
        is_reading=True,
        note="That of our board, on which an access to any other address is a fault.",
    ),
    computed(
        "trap.size.rom",
        "Section 5",
        "ROM: variant c, whole program",
        None,
        partial(_rom_bytes, "paper"),
        unit="bytes",
        labels=ALL_CODE_LABELS,
        rewritten=True,
        tuned=partial(_rom_bytes, "tuned"),
    ),
    arithmetic(
        "trap.dma.steal",
        "Section 5",
        "DMA: most time lost to a transfer",
        Rounded("488"),
        _longest_steal,
        unit="ns",
        limit="at most",
        note="The paper calls 488 ns a machine cycle. It is one state.",
    ),
    Claim(
        "trap.dma.saving",
        "Section 5",
        "Input of 23 digits",
        None,
        lambda run: [_states_a_block(run, input) for input in ("interrupt", "dma")],
        unit="states",
        labels=["interrupts", "DMA"],
        rewritten=True,
        note="How much longer a decode takes for each block that arrives during it. Both styles have the "
        "same input routine.",
    ),
]
