from collections import Counter
from itertools import product

import numpy as np
import pytest

from emulator import RETURN_ADDRESS
from emulator.support.errors import InputError
from harness import Status, bits, load_decoder, sweep
from harness.channels import make_channel
from tests.decoders import decoder
from tests.firmware import trapping_model as model
from tests.firmware.trapping_model import CODES

in_both_styles = pytest.mark.parametrize("style", ["paper", "tuned"])


def noisy_levels(code, count):
    """Poor signals, fair ones, and levels that tie often."""
    rng = np.random.default_rng(code.n)
    sent = code.encode(code.random_messages(rng, count))
    poor, fair = (make_channel("gaussian", db).transmit(rng, sent, code, True).levels for db in (1, 5))
    coarse = np.array([0, 6, 9, 15], np.uint8)[poor >> 2]
    return np.concatenate([poor, fair, coarse])


def check_against_model(count, style, code, variant, form="bounded", metric="received", order="increasing"):
    options = {
        "style": style,
        "code": code,
        "variant": variant,
        "form": form,
        "metric": metric,
        "order": order,
    }
    soft = decoder("trap-soft", **options)
    levels = noisy_levels(soft.code, count)
    results = soft.decode(levels=levels)
    answers = [
        model.soft(CODES[code], row[::-1], variant, form == "bounded", metric == "altered", order)
        for row in levels
    ]
    assert (results.status == Status.OK).all()
    assert list(bits.to_ints(results.codewords, 1)) == [answer.codeword for answer in answers]
    trials = [answer.trials if style == "paper" else answer.useful_trials for answer in answers]
    assert results.values["trials"].tolist() == trials
    if metric == "received":
        basic = np.minimum(levels, 15 - levels).sum(axis=1, dtype=int)
        assert (basic + results.values["cost"]).tolist() == [answer.soft_weight for answer in answers]


@in_both_styles
@pytest.mark.parametrize(("code", "variant", "form"), list(product(CODES, "abc", ["bounded", "minimum"])))
def test_soft_firmware_and_model_agree_word_for_word(style, code, variant, form):
    check_against_model(40, style, code, variant, form)


@in_both_styles
@pytest.mark.parametrize(
    ("count", "code", "form"),
    [(40, "7-3", "minimum"), (25, "15-7", "bounded"), (8, "15-7", "minimum"), (1, "31-21", "bounded")],
)
def test_the_full_search_agrees_with_the_model(style, count, code, form):
    check_against_model(count, style, code, "full", form)


@in_both_styles
@pytest.mark.parametrize(("code", "variant"), [("7-3", "c"), ("15-7", "b"), ("23-11", "c")])
def test_the_altered_metric_agrees_with_the_model(style, code, variant):
    check_against_model(50, style, code, variant, metric="altered")


@pytest.mark.parametrize("metric", ["received", "altered"])
def test_the_decreasing_order_agrees_with_the_model(metric):
    check_against_model(40, "paper", "15-7", "c", metric=metric, order="decreasing")


@pytest.mark.parametrize(("variant", "trials"), [("a", 1), ("c", 16)])
def test_the_paper_style_weighs_every_shift_of_every_trial_even_for_a_codeword(variant, trials):
    soft = decoder("trap-soft", style="paper", variant=variant, form="minimum")
    machine = soft.prepare(soft.receive(["1" * 15]), "python")
    with machine.record() as bus:
        machine.run(until=RETURN_ADDRESS, max_cycles=soft.firmware.max_cycles)
    reads = Counter(cycle.address for cycle in bus if cycle.kind == "read")
    assert reads[soft.firmware.address("GEN_WEIGHT")] == 15 * trials


@pytest.mark.parametrize("code", ["7-3", "15-7", "23-11"])
def test_the_full_search_finds_the_nearest_codeword_if_it_is_under_d_digits_away(code):
    full = decoder("trap-soft", code=code, variant="full")
    levels = noisy_levels(full.code, 100)
    codewords = full.code.encode(full.code.all_messages()).astype(int)
    distances = levels.sum(axis=1, dtype=int)[:, None] + (15 - 2 * levels.astype(int)) @ codewords.T
    in_reach = (codewords[distances.argmin(axis=1)] != levels >> 3).sum(axis=1) < CODES[code].distance
    found = np.abs(15 * full.decode(levels=levels).codewords.astype(int) - levels).sum(axis=1)
    assert in_reach.mean() > 0.95
    assert (found == distances.min(axis=1))[in_reach].all()


@in_both_styles
@pytest.mark.parametrize(("code", "mode"), list(product(CODES, ["random", "burst"])))
def test_hard_firmware_and_model_agree_word_for_word(style, code, mode):
    hard, n = decoder("trap-hard", style=style, code=code, mode=mode), CODES[code].n
    words = np.arange(1 << n) if n < 8 else np.random.default_rng(n).integers(1 << n, size=2000)
    results = hard.decode(bits.from_ints(words, n))
    codewords, failed = model.hard(CODES[code], words, mode == "burst")
    assert list(bits.to_ints(results.codewords, 1)) == codewords.tolist()
    assert ((results.status == Status.FAILED) == failed).all()


def test_hard_trapping_corrects_what_fits_the_register_and_flags_the_rest():
    tally = sweep(decoder("trap-hard", code="23-11"), errors=3, messages=2)
    assert (tally.correct, tally.miscorrected, tally.failed) == (2 * 1265, 0, 2 * (1771 - 1265))


def test_burst_mode_corrects_bursts_that_hold_more_than_t_errors():
    assert sweep(decoder("trap-hard", code="23-11", mode="burst"), burst=4, messages=4).word_errors == 0
    assert sweep(decoder("trap-hard", code="23-11", mode="random"), burst=4, messages=4).failed > 0


def test_the_only_burst_of_five_that_is_missed_is_the_solid_one():
    bursts = np.arange(0b10001, 0b100000, 2)
    results = decoder("trap-hard", code="23-11", mode="burst").decode(bits.from_ints(bursts << 9, 23))
    assert bursts[results.codewords.any(axis=1)].tolist() == [0b11111]


def test_the_largest_program_fits_in_1_kb():
    assert decoder("trap-soft", code="31-21", variant="full").firmware.program.image.span.stop <= 1024


def test_the_altered_metric_needs_single_inversions():
    with pytest.raises(InputError, match="variant b or c"):
        load_decoder("trap-soft", {"metric": "altered", "variant": "a"})


@pytest.mark.parametrize("options", [{}, {"style": "paper", "variant": "b"}])
def test_the_decreasing_order_needs_variant_c_of_the_paper_style(options):
    with pytest.raises(InputError, match="style=paper and variant c"):
        load_decoder("trap-soft", {"order": "decreasing", **options})
