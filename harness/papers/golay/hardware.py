"""Section 5: the syndrome generator's delay, the input's traffic, and the sizes."""

from emulator.devices import golay_syndrome as generator
from harness.channels.antipodal import Gaussian
from harness.experiments.streams import stream
from harness.papers._common import arithmetic, computed
from harness.papers.claims import Run
from harness.papers.golay.decoders import BUILDS, built, hard, soft
from harness.papers.golay.throughput import POOR_EBN0
from harness.papers.tolerance import Measured

_FLOOD_RATE = 56_000  # too fast even to bypass every block, but not too fast to read
_PROGRAMS = (*BUILDS, "soft")


def _busy_states(run: Run, register: int) -> int:
    """The states after a write for which a read of the (23,12) generator is a fault."""
    machine = hard(run).firmware.machine("python")
    device, start = machine.devices["syndrome"], 1
    device.write(register, 0, start)
    faults = 0
    for states in range(1, 100):
        device.fault = 0
        device.read(generator.WEIGHT, start + states)
        faults += bool(device.fault)
    return faults


def _input_traffic(run: Run) -> list[float]:
    """Bytes and interrupts for eight digits: soft, then hard. A block is three such groups."""
    figures = []
    for decoder in (soft(run), hard(run)):
        result = stream(decoder, Gaussian(8), trials=100)
        interface = result.machine.devices["input"]
        figures += [interface.taken / (3 * result.trials), interface.interrupts / (3 * result.trials)]
    return figures


def _storage(run: Run) -> Measured:
    """The board's RAM, and the most blocks that it holds when it is flooded."""
    decoder = hard(run)
    result = stream(decoder, Gaussian(POOR_EBN0), _FLOOD_RATE, 2000)
    detail = f"at {_FLOOD_RATE:,} bit/s, where {result.lost:,} of {result.trials:,} blocks find no room"
    return Measured([sum(map(len, decoder.firmware.board.ram)), result.max_backlog], detail=detail)


def _rom_bytes(run: Run, style: str = "paper") -> list[int]:
    return [built(run, build, style=style).firmware.rom_bytes for build in _PROGRAMS]


CLAIMS = [
    arithmetic(
        "golay.syndrome.latency",
        "Section 5",
        "Generator's clocks",
        [8, 11],
        lambda run: [_busy_states(run, register) for register in (generator.FIRST, generator.SHIFT)],
        unit="states",
        labels=["a byte", "a weight"],
        note="The device was built to these figures.",
    ),
    arithmetic(
        "golay.input.bytes",
        "Section 5",
        "Input for 8 digits",
        [5, 4, 1, 1],
        _input_traffic,
        labels=["soft bytes", "soft interrupts", "hard bytes", "hard interrupts"],
        note="The device was built to these figures.",
    ),
    arithmetic(
        "golay.size.ram",
        "Section 5",
        "Hard decoder's storage",
        [256, 64],
        _storage,
        labels=["RAM bytes", "blocks held"],
        note="The board and the ring were given these sizes.",
    ),
    computed(
        "golay.size.rom",
        "Section 5",
        "Program size",
        [1024] * len(_PROGRAMS),
        _rom_bytes,
        unit="bytes",
        labels=_PROGRAMS,
        wording="0.5 to 1 KB",
        limit="at most",
        rewritten=True,
        fitted="The programs were written to fit a ROM of 1 KB.",
        tuned=lambda run: _rom_bytes(run, "tuned"),
    ),
]
