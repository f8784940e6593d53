import random

import pytest

from asm import assemble
from emulator import Board, Machine
from emulator.board import Attachment
from emulator.support.errors import InputError
from tests.polynomials import remainder

SYNDROME, PERMUTER = 0x8000, 0x8010


def run(source, generator=0xC75):
    devices = (
        Attachment("syndrome", "golay-syndrome", SYNDROME, options={"generator": generator}),
        Attachment("permuter", "bit-permuter", PERMUTER),
    )
    machine = Machine(Board("8080", ram=(range(0x2000),), devices=devices), engine="python")
    for start, data in assemble(" " + source.replace("/", "\n ") + "\n HLT", "8080").image.segments:
        machine.memory[start : start + len(data)] = data
    return machine, machine.run(max_cycles=10_000)


def load(word, address):
    return "/".join(f"MVI A,{byte}/STA {address + i}" for i, byte in enumerate((2 * word).to_bytes(3)))


READ = "LXI H,0/LHLD 8005H/LDA 8004H"


@pytest.mark.parametrize(("generator", "shifted"), [(0xC75, 0x581), (0x149F, 0x9F4)])
def test_a_known_syndrome_and_its_shift(generator, shifted):
    for more, expected in (("", 0x4FA), ("/LXI H,0/STA 8003H", shifted)):
        machine, stop = run(f"{load(0x123456, SYNDROME)}{more}/{READ}", generator)
        registers = machine.registers
        assert stop.reason == "halt"
        assert (registers["h"] << 8 | registers["l"], registers["a"]) == (expected, expected.bit_count())


@pytest.mark.parametrize("generator", [0xC75, 0x149F])
def test_the_divider_divides_and_forgets_the_block_before(generator):
    rng = random.Random(1)
    for _ in range(20):
        before, word = rng.getrandbits(23), rng.getrandbits(23)
        source = f"{load(before, SYNDROME)}/LXI H,0/{load(word, SYNDROME)}/{READ}"
        assert run(source, generator)[0].devices["syndrome"].syndrome == remainder(word, generator)


@pytest.mark.parametrize(
    ("generator", "source", "safe"),
    [
        (0xC75, "STA 8003H/LDA 8004H", True),  # 13 states apart
        (0x149F, "STA 8003H/LDA 8004H", True),
        (0xC75, "LXI H,8004H/STA 8003H/CMP M", False),  # 7
        (0xC75, "LXI H,8004H/STA 8003H/NOP/CMP M", False),  # 11
        (0xC75, "LXI H,8004H/STA 8003H/INR B/CMP M", True),  # 12
        (0x149F, "LXI H,8004H/STA 8003H/INR B/CMP M", False),
        (0xC75, "LXI H,8004H/STA 8002H/NOP/NOP/NOP/CMP M", False),  # 19
        (0xC75, "LXI H,8004H/STA 8002H/NOP/NOP/INR B/CMP M", True),  # 20
        (0xC75, "LXI H,8001H/STA 8000H/MOV M,A", False),  # 7
        (0xC75, "LXI H,8001H/STA 8000H/NOP/MOV M,A", True),  # 11
    ],
)
def test_an_access_while_it_shifts_is_a_fault(generator, source, safe):
    _, stop = run(source, generator)
    assert stop.reason == ("halt" if safe else "fault")
    assert safe or "still shifting" in stop.message


def test_a_bad_generator_is_refused():
    with pytest.raises(InputError, match="degree 1 to 16"):
        run("NOP", 1 << 17)


def test_repeated_reads_walk_through_the_permutations():
    reads = "/".join(f"LDA {PERMUTER + i % 3}/STA {0x1000 + i}" for i in range(33))
    machine, _ = run(f"{load(0x123456, PERMUTER)}/{reads}")
    words = [int.from_bytes(machine.memory[0x1000 + i : 0x1003 + i]) for i in range(0, 33, 3)]
    assert [words[j - 1] / 2 for j in (1, 2, 4, 11)] == [0x14146E, 0x00766A, 0x04E3C8, 0x123456]


def test_looking_at_the_permuter_does_not_advance_it():
    machine, _ = run(load(0x123456, PERMUTER))
    assert [machine.memory[PERMUTER : PERMUTER + 3] for _ in range(2)] == [(2 * 0x14146E).to_bytes(3)] * 2
