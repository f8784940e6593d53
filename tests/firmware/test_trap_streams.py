from itertools import product

import pytest

from harness import ber
from harness.channels import make_channel
from harness.experiments.streams import stream
from tests.decoders import decoder

pytestmark = pytest.mark.thorough

CODES = ["7-3", "15-7", "23-11", "31-21"]
INPUTS = ["interrupt", "dma"]
NOISY = make_channel("gaussian", 3.0)
CLEAN = make_channel("gaussian", 30.0)


@pytest.mark.parametrize(("name", "code", "input"), list(product(["trap-hard", "trap-soft"], CODES, INPUTS)))
def test_a_line_at_1_kbit_gives_what_single_words_give(name, code, input):
    """300 blocks go round the rings, and some of three groups straddle their end."""
    trap = decoder(name, code=code, input=input)
    result = stream(trap, NOISY, 1000, 300)
    assert result.lossless
    assert result.bit_errors == ber(trap, NOISY, 300).bit_errors > 0


@pytest.mark.parametrize(("variant", "code", "input"), list(product("ac", CODES, INPUTS)))
def test_a_slow_line_in_the_paper_style_gives_what_single_words_give_in_the_tuned(variant, code, input):
    options = {"variant": variant, "code": code, "input": input}
    result = stream(decoder("trap-soft", style="paper", **options), NOISY, 200, 100)
    assert result.lossless
    assert result.bit_errors == ber(decoder("trap-soft", **options), NOISY, 100).bit_errors > 0


@pytest.mark.parametrize(
    ("style", "variant", "input"), list(product(["paper", "tuned"], ["c", "full"], INPUTS))
)
def test_a_crowded_ring_cuts_searches_short_and_bypasses_blocks_but_loses_none(style, variant, input):
    trap = decoder("trap-soft", style=style, code="23-11", variant=variant, input=input)
    result = stream(trap, NOISY, 8000 if style == "tuned" else 3000, 400)
    assert result.bypassed > 0
    assert result.degraded > 0
    assert (result.lost, result.overruns) == (0, 0)
    assert 32 < result.max_backlog <= 42


def test_a_full_ring_drops_whole_blocks_and_the_rest_stay_right():
    result = stream(decoder("trap-hard", code="23-11", input="interrupt"), CLEAN, 60_000, 600)
    assert result.lost > 0
    assert (result.overruns, result.bit_errors) == (0, 0)


def test_dma_that_laps_the_ring_spoils_some_blocks_but_keeps_in_step():
    result = stream(decoder("trap-soft", code="23-11", input="dma"), NOISY, 40_000, 2000)
    assert result.max_backlog > 43
    assert result.lost == 0
    assert result.ber < 0.2


@pytest.mark.parametrize("input", INPUTS)
def test_all_engines_give_the_same_counts_and_cycles(input):
    python, *native = (
        stream(decoder("trap-soft", engine, code="23-11", input=input), NOISY, 14_000, 70)
        for engine in ("python", "interpreter", "translator")
    )
    assert python.bypassed > 0
    for result in native:
        assert result == python
        assert result.machine.cycles == python.machine.cycles
        assert result.machine.memory[0x1000:0x1400] == python.machine.memory[0x1000:0x1400]
        for name, device in result.machine.devices.items():
            assert device.registers() == python.machine.devices[name].registers()
