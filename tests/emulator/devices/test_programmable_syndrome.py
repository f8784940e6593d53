import random

import pytest

from asm import assemble
from emulator import Machine
from emulator.board import Attachment, Board
from emulator.support.errors import InputError
from tests.polynomials import remainder

DATA, SHIFT, WEIGHT, SYNDROME, TAPS, STAGES, LENGTH = 0, 1, 4, 5, 8, 11, 12
ENGINES = ["python", "interpreter", "translator"]


def machine(engine="python", **options):
    generator = Attachment("generator", "programmable-syndrome", 0x8000, options=options)
    board = Board("8080", 2_048_000, (range(0x1000, 0x1400),), (range(0x1000),), (generator,))
    return Machine(board, engine)


def set_up(generator, n):
    r = generator.bit_length() - 1
    taps = (generator ^ 1 << r).to_bytes(3, "little")
    return [*enumerate(taps, TAPS), (STAGES, r), (LENGTH, n)]


def block(word, n):
    """The padding is all ones, to show that it is not taken."""
    padding = -n % 8
    return [(DATA, byte) for byte in ((word + 1 << padding) - 1).to_bytes((n + 7) // 8, "big")]


def run(writes, then="", engine="python"):
    stores = "".join(f" MVI A,{value}\n STA {0x8000 + offset}\n" for offset, value in writes)
    m = machine(engine)
    for start, data in assemble(f"{stores}{then}\n HLT\n", "8080", dialect="modern").image.segments:
        m.memory[start : start + len(data)] = data
    return m, m.run(max_cycles=10_000)


def outputs(m):
    return int.from_bytes(m.memory[0x8005:0x8008], "little"), m.memory[0x8004]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_program_reads_a_syndrome_its_shift_and_its_weight(engine):
    program = " LHLD 8005H\n XCHG\n MVI A,1\n STA 8001H\n LHLD 8005H\n LDA 8004H"
    m, stop = run(set_up(0x149F, 23) + block(0x123456, 23), program, engine)
    assert stop.reason == "halt"
    assert bytes(m.registers[name] for name in "dehla") == bytes.fromhex("04FA 09F4 07")


@pytest.mark.parametrize("r", range(1, 25))
def test_it_divides_by_any_polynomial_block_after_block(r):
    rng = random.Random(r)
    generator, n, shifts = 1 << r | rng.getrandbits(r), rng.randint(1, 255), rng.randint(0, 255)
    first, second = rng.getrandbits(n), rng.getrandbits(n)
    m, stop = run(set_up(generator, n) + block(first, n) + block(second, n) + [(SHIFT, shifts)])
    expected = remainder(second << shifts, generator)
    assert (stop.reason, outputs(m)) == ("halt", (expected, expected.bit_count()))


def test_writing_n_returns_to_the_start_of_a_block():
    m, _ = run([*set_up(0x149F, 23), (DATA, 0xFF), (LENGTH, 23), *block(0x123456, 23)])
    assert outputs(m) == (0x4FA, 7)


@pytest.mark.parametrize(
    ("r", "n", "write", "states"),
    [(23, 16, (DATA, 1), 2), (23, 8, (DATA, 1), 7), (24, 8, (DATA, 1), 8), (23, 8, (SHIFT, 255), 62)],
)
def test_it_is_busy_for_its_shifts_at_four_and_a_half_to_a_state(r, n, write, states):
    device = machine().devices["generator"]
    for offset, value in [*set_up(1 << r | 1, n), write]:
        device.write(offset, value, 100)
    device.read(WEIGHT, 100 + states)
    assert not device.fault
    device.read(WEIGHT, 100 + states - 1)
    assert device.fault


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("r", "reason"), [(23, "halt"), (24, "fault")])
def test_only_24_stages_are_too_slow_for_the_very_next_instruction(engine, r, reason):
    _, stop = run(set_up(1 << r | 1, 8), " LXI H,8000H\n LXI D,8004H\n MOV M,A\n LDAX D", engine)
    assert stop.reason == reason


@pytest.mark.parametrize(
    ("writes", "then", "message"),
    [
        ([*set_up(0x149F, 23), (SHIFT, 255)], " LDA 8004H", "read while it was still shifting"),
        ([*set_up(0x149F, 23), (SHIFT, 255), (DATA, 0)], "", "written while it was still shifting"),
        ([(DATA, 0)], "", "before it was given r and n"),
        ([(STAGES, 25)], "", "r outside 1 to 24"),
        ([(STAGES, 0)], "", "r outside 1 to 24"),
        ([(LENGTH, 0)], "", "n of 0"),
    ],
)
def test_misuse_stops_the_run_with_its_cause(writes, then, message):
    _, stop = run(writes, then)
    assert stop.reason == "fault"
    assert message in stop.message


def test_a_clock_of_zero_is_refused():
    with pytest.raises(InputError, match="shift_hz"):
        machine(shift_hz=0)
