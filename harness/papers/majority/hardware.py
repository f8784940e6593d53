"""Section 2.3: the thesis's sums for three hardware decoders, and its serial circuit at work."""

from harness.papers._common import arithmetic
from harness.papers.claims import Claim, Run, shared
from harness.papers.majority.circuit import CLOCK_NS, MAJORITY_NS, XOR_NS, CircuitRun, decode_in_circuit
from harness.papers.majority.sweeps import every_pattern
from harness.papers.tolerance import Measured, Rounded

_WHERE = "Section 2.3"
_N, _K, _T, _FIELD_BITS = 15, 7, 2, 4
_VOTE_NS = 2 * XOR_NS + MAJORITY_NS  # three digits add up in two levels of gates
_MULTIPLICATIONS = _FIELD_BITS - 1 + _T + _N
_LONGEST_WAIT = 8


@shared
def _fastest_circuit(run: Run) -> tuple[int, CircuitRun]:
    """The fewest clocks of waiting with which the circuit answers every word as the firmware does."""
    results = every_pattern(run, style="paper").results
    for wait in range(_LONGEST_WAIT + 1):
        circuit = decode_in_circuit(run.decoder("majority"), results.received.words, wait)
        if (circuit.messages == results.messages).all():
            return wait, circuit
    raise AssertionError("the serial circuit and the firmware disagree, however long the votes may settle")


def _circuit_microseconds(run: Run) -> Measured:
    wait, circuit = _fastest_circuit(run)
    return Measured(
        circuit.decoding_clocks * CLOCK_NS / 1000,
        detail=f"{circuit.decoding_clocks} clocks after {circuit.loading_clocks} of loading, with {wait} for"
        f" each vote: the fewest at which all {len(circuit.messages):,} error patterns get the firmware's"
        " answers",
    )


CLAIMS = [
    arithmetic(
        "majority.hw.serial-votes",
        _WHERE,
        "Serial circuit, seven votes",
        1344,
        lambda run: _K * _VOTE_NS,
        unit="ns",
    ),
    arithmetic(
        "majority.hw.serial",
        _WHERE,
        "The same with six shifts",
        1.7,
        lambda run: (_K * _VOTE_NS + (_K - 1) * CLOCK_NS) / 1000,
        unit="µs",
        reason="The print is not the sum of the thesis's own terms, but that sum rounded up.",
    ),
    Claim(
        "majority.circuit.word-time",
        _WHERE,
        "Serial circuit, clock by clock",
        None,
        _circuit_microseconds,
        unit="µs",
        note="The delays are the thesis's. The sequencer, which waits whole clocks, is ours, so this does not"
        " confirm the print.",
    ),
    arithmetic(
        "majority.hw.parallel",
        _WHERE,
        "Parallel circuit, a word",
        192,
        lambda run: _VOTE_NS,
        unit="ns",
    ),
    arithmetic(
        "majority.hw.berlekamp",
        _WHERE,
        "Berlekamp's circuit, a word",
        Rounded("1"),
        lambda run: _MULTIPLICATIONS * CLOCK_NS / 1000,
        unit="µs",
        note="The sum is 20 multiplications of a clock each, with the additions left out.",
    ),
]
