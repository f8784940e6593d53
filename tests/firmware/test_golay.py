import numpy as np
import pytest

from emulator import InputError
from harness import Status, Sweep, Transmission, ber, load_decoder, make_channel, sweep
from harness.experiments.streams import stream
from tests.decoders import decoder
from tests.firmware import golay_model as model

HARD = ["golay-software", "golay-mixed"]
STYLES = ["paper", "tuned"]


def noisy(subject, ebn0, count):
    return Transmission(subject, make_channel("gaussian", ebn0), count, seed=3).trials().received


@pytest.mark.parametrize(("code", "codeword"), [("23-12", 0x2D2B72), ("23-11", 0x5A56E4)])
@pytest.mark.parametrize("name", HARD)
def test_a_known_codeword(name, code, codeword):
    subject = decoder(name, code=code)
    results = subject.decode(subject.code.from_ints([codeword, codeword ^ 0x400801]))
    assert subject.notation.messages(results.messages) == ["5A5"] * 2


@pytest.mark.parametrize(
    ("code", "tests", "most", "slow"),
    [("23-12", [1, 101, 2613, 39451], 86, 0x108040), ("23-11", [1, 89, 1991, 30911], 68, 0x004012)],
)
@pytest.mark.parametrize("name", HARD)
def test_three_errors_are_corrected_in_the_known_number_of_tests(name, code, tests, most, slow):
    subject = decoder(name, code=code)
    tallies = [sweep(subject, errors) for errors in range(4)]
    assert [tally.correct for tally in tallies] == [1, 23, 253, 1771]
    assert [tally.values["tests"].total for tally in tallies] == tests
    assert tallies[3].values["tests"].max == most
    assert subject.decode(subject.code.from_ints([slow])).values["tests"][0] == most


def test_the_generator_is_asked_as_often_as_the_firmware_says():
    overlay = {"output": {"passes": {"device": "syndrome", "field": "passes"}}}
    subject = load_decoder("golay-mixed", engine="interpreter", overlay=overlay)
    values = subject.decode(Sweep(subject, 3).trials().received).values
    assert np.array_equal(values["passes"], values["tests"])


@pytest.mark.parametrize(
    ("code", "untrapped"), [("23-12", "lightest"), ("23-11", "lightest"), ("23-11", "refuse")]
)
@pytest.mark.parametrize("style", STYLES)
def test_both_hard_decoders_agree_with_the_model_on_every_syndrome(style, code, untrapped):
    reference = decoder("golay-mixed", code=code).code
    count = 1 << 23 - reference.k
    words = reference.from_ints(range(count))
    words ^= reference.encode(reference.random_messages(np.random.default_rng(0), count))
    codewords, tests, found = model.decode_hard(words, code)
    if (style, code, untrapped) == ("tuned", "23-11", "lightest"):
        tests = model.decode_hard(words, code, accepted=4)[1]  # stopping at weight 4 changes no word
    answered = found | (untrapped == "lightest")
    for name in HARD:
        results = decoder(name, style=style, code=code, untrapped=untrapped).decode(words)
        assert np.array_equal(results.status, np.where(answered, Status.OK, Status.FAILED))
        assert np.array_equal(results.codewords, np.where(answered[:, None], codewords, words))
        assert np.array_equal(results.values["tests"], tests)


@pytest.mark.parametrize(
    "options",
    [
        *(
            {},
            {"permutations": 5},
            {"permutations": 2},
            {"levels": 8},
            {"overload": "hard"},
            {"code": "23-12"},
        ),
        {"style": "paper"},
        {"style": "paper", "permutations": 2, "levels": 8},
        {"style": "paper", "code": "23-12"},
    ],
    ids=str,
)
def test_the_soft_decoder_agrees_with_the_model_word_for_word(options):
    subject = decoder("golay-soft", **options)
    rng = np.random.default_rng(5)
    extremes = [rng.choice(np.array(some, np.uint8), (40, 23)) for some in (range(16), [7, 8], [0, 15])]
    levels = np.concatenate([*(noisy(subject, ebn0, 300).levels for ebn0 in (0, 2, 4)), *extremes])
    codewords, tests, _ = model.decode_soft(
        levels, *(subject.options[name] for name in ("permutations", "levels", "code"))
    )
    results = subject.decode(levels=levels)
    assert np.array_equal(results.codewords, codewords)
    assert np.array_equal(results.values["tests"], tests)


@pytest.mark.parametrize(("code", "permutations"), [("23-11", 2), ("23-11", 5), ("23-12", 3), ("23-12", 10)])
def test_the_fallback_is_hard_decision_that_leaves_untrapped_words_alone(code, permutations):
    options = {"overload": "hard", "permutations": permutations, "code": code}
    subject = load_decoder("golay-soft", options, engine="interpreter", overlay={"entry": "decode_hard"})
    received = noisy(subject, 1, 500)
    codewords, _, found = model.decode_hard(received.words, code)
    assert found.any()
    assert found.all() == (code == "23-12")
    assert np.array_equal(
        subject.decode(received).codewords, np.where(found[:, None], codewords, received.words)
    )


@pytest.mark.parametrize(
    ("permutations", "trapped"), list(enumerate([7659, 8303, 8648, 8740, 8809, 8855, 8855, 8855, 8855], 2))
)
def test_the_soft_decoder_corrects_the_four_error_patterns_that_it_traps(permutations, trapped):
    assert sweep(decoder("golay-soft", permutations=permutations), 4).correct == trapped


@pytest.mark.parametrize(
    ("name", "options", "ram"),
    [
        *(
            (name, {"code": code, "style": style}, 256)
            for name in HARD
            for code in ("23-12", "23-11")
            for style in STYLES
        ),
        ("golay-soft", {"style": "paper", "code": "23-12"}, 2048),
        ("golay-soft", {"overload": "hard"}, 2048),
        ("golay-soft", {"overload": "hard", "levels": 8}, 2048),
        ("golay-soft", {"overload": "hard", "code": "23-12"}, 2048),
    ],
)
def test_each_fits_its_memory(name, options, ram):
    firmware = decoder(name, **options).firmware
    assert all(start + len(data) <= 1024 for start, data in firmware.program.image.segments)
    assert sum(map(len, firmware.board.ram)) == ram


@pytest.mark.parametrize(
    ("name", "rate"), [("golay-software", 5000), ("golay-mixed", 10_000), ("golay-soft", 400)]
)
@pytest.mark.parametrize(("style", "input"), [("paper", "interrupt"), ("paper", "dma"), ("tuned", "dma")])
def test_a_stream_makes_the_errors_of_the_offline_decoder(name, rate, style, input):
    noise = make_channel("gaussian", 2)
    live = stream(decoder(name, style=style, input=input), noise, rate, 200)
    offline = ber(decoder(name), noise, 200)
    assert live.lossless
    assert (live.bit_errors, live.first_wrong) == (offline.bit_errors, offline.first_wrong)
    assert live.bit_errors
    assert (live.machine.devices["input"].interrupts == 0) == (input == "dma")


def test_dma_keeps_the_rule_for_a_backlog():
    result = stream(decoder("golay-mixed", input="dma"), make_channel("bsc", 0.02), 70_000, 5000)
    assert (result.lost, result.overruns) == (0, 0)
    assert 32 < result.max_backlog < 44
    assert result.ber == pytest.approx(0.02 * result.bypassed / 5000, rel=0.15)
    result = stream(
        decoder("golay-soft", input="dma", overload="hard"), make_channel("gaussian", 3), 4000, 500
    )
    assert result.degraded and not result.bypassed


def test_dma_that_outruns_the_program_loses_whole_rings():
    result = stream(decoder("golay-mixed", input="dma"), make_channel("bsc", 0), 200_000, 2000)
    assert result.unreported == result.lost > 0 and result.lost % 64 == 0 and not result.overruns


@pytest.mark.parametrize(
    "options", [{"style": "paper", "overload": "hard"}, {"input": "dma", "levels": 8}], ids=str
)
def test_what_the_soft_decoder_cannot_combine_is_refused(options):
    with pytest.raises(InputError, match=r"needs (style=tuned|levels=16)"):
        load_decoder("golay-soft", options)
