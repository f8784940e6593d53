"""The steps and values of decoder.toml, held against the mathematics of each code."""

import re
import shutil
from pathlib import Path

import pytest

import firmware
from emulator import InputError
from firmware import built_in_names, load_firmware
from harness import load_decoder
from harness.debugging import DecoderTarget, explain_call
from harness.decoding import drawn_trials
from tests.harness.debugging.conftest import Debugged
from tests.polynomials import remainder

BUILT_IN = Path(firmware.__file__).parent
PAPER = {"style": "paper"}


def drawn(name, options=None, errors=None, seed=0):
    decoder = load_decoder(name, options, engine="interpreter")
    return decoder, drawn_trials(decoder, [], None, None, None, errors, seed)


def opened(name, options=None):
    decoder, trial = drawn(name, options)
    return Debugged(DecoderTarget(lambda: decoder, decoder, trial.received, trial.sent), 10**7)


def explained(name, options=None, errors=None, seed=0):
    """Also checks that no step or value was left out for not fitting the source."""
    decoder, trial = drawn(name, options, errors, seed)
    turns, variables = explain_call(decoder, trial.received)
    settings = decoder.firmware.settings
    assert [step.name for step in decoder.firmware.commentary.steps] == list(settings["steps"])
    assert {name for name, entry in settings["values"].items() if entry} <= set(variables)
    assert sum(turn.cycles for turn in turns) == decoder.decode(trial.received).call_cycles[0]
    return decoder, trial, turns


def number(row):
    return int("".join(map(str, row)), 2)


def series(turns, name):
    return [turn.values[name] for turn in turns if name in turn.values]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("golay-mixed", {}),
        ("golay-mixed", PAPER | {"code": "23-11"}),
        ("golay-software", {}),
        ("golay-software", PAPER),
        ("golay-soft", {}),
        ("trap-hard", {"code": "31-21"}),
        ("trap-soft", PAPER | {"variant": "a"}),
    ],
    ids=str,
)
def test_each_syndrome_is_the_remainder_of_the_permuted_and_shifted_word(name, options, seed=0):
    decoder, trial, turns = explained(name, options, seed=seed)
    word, n, now = number(trial.received.words[0]), decoder.code.n, {"multiplier": 1}
    generator = decoder.firmware.settings["code"]["generator"]
    for turn in turns:
        now |= turn.values
        if "shift" in turn.values:
            permuted = sum((word >> now["multiplier"] * i % n & 1) << i for i in range(n))
            assert now["syndrome"] == remainder(permuted << now["shift"], generator)
            assert now["weight"] == now["syndrome"].bit_count()
    assert series(turns, "shift")[0] == 0
    if name.startswith("golay"):
        assert now["multiplier"] > 1
        tests = series(turns, "tests")
        assert sorted(set(tests)) == list(range(1, decoder.decode(trial.received).values["tests"][0] + 1))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("carleton", {"cpu": cpu}) for cpu in ("6800", "6809", "8080", "6502")),
        ("carleton", PAPER),
        ("product", {}),
        ("product", PAPER),
    ],
    ids=str,
)
def test_a_block_decoder_shows_where_the_error_is(name, options, seed=0):
    decoder, trial, turns = explained(name, options, seed=seed)
    position = number(trial.received.words[0] ^ decoder.code.encode(trial.sent)[0]).bit_length() - 1
    assert series(turns, "bytes_read") == list(range(1, 29))
    assert series(turns, "bad_byte")[-1] == 28 - position // 8
    assert turns[-1].changed == [position]
    if name == "carleton":
        assert series(turns, "bit") == [position % 8]
        assert series(turns, "syndrome")[-1] == remainder(1 << position, 0b10001001)
    else:
        assert series(turns, "syndrome")[-1] == (1 << position % 8) & (127 if "style" in options else 255)


@pytest.mark.parametrize(
    "options",
    [{}, PAPER, {"code": "21-11", "shorten": 2}, {"cpu": "6800"}, {"cpu": "6809"}, {"cpu": "6502"}],
    ids=str,
)
def test_the_votes_decide_the_message(options, seed=0):
    _, trial, turns = explained("majority", options, seed=seed)
    decisions = series(turns, "decision")
    assert decisions == list(trial.sent[0][::-1])
    votes = zip(series(turns, "votes_for_1"), series(turns, "voters"), strict=True)
    assert [2 * ones > voters for ones, voters in votes] == decisions
    assert series(turns, "R")[0] == number(trial.received.words[0][::-1]) << options.get("shorten", 0)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("majority", {"method": each}) for each in ("parallel", "permutation", "table", "berlekamp")),
        ("majority", {"method": "weighted"}),
        ("majority", {"code": "7-4"}),
        ("majority", {"erasures": True}),
        ("rs73", {"table": "cyclic"}),
        ("rs73", {"table": "four-symbols"}),
        ("carleton", {"prefix": True}),
        ("golay-soft", PAPER),
        ("trap-hard", {"mode": "burst"}),
        ("trap-soft", {}),
    ],
    ids=str,
)
def test_the_other_programs_have_steps_and_values_too(name, options):
    turns = explained(name, options)[2]
    assert len({turn.step for turn in turns}) > 1
    assert any(turn.values for turn in turns)


def test_the_search_shows_the_distance_of_each_codeword():
    _, trial, turns = explained("rs73")
    compared = [turn for turn in turns if turn.step.name == "compare"]
    assert len(compared) > 100
    for turn in compared:
        assert turn.values["distance"] == (turn.word != trial.received.words).sum()


def test_the_locator_of_the_long_code_has_a_root_for_each_error():
    decoder, trial, turns = explained("rs252", errors=5)
    errors = (trial.received.words ^ decoder.code.encode(trial.sent))[0][::-1]
    assert series(turns, "degree")[-1] == max(series(turns, "roots")) == 5
    assert {at for turn in turns for at in turn.changed} == set(errors.nonzero()[0])


@pytest.mark.parametrize("name", built_in_names())
def test_a_drawn_word_has_errors_that_are_corrected(name):
    decoder, trial, _ = explained(name, seed=5)
    wrong = (trial.received.words ^ decoder.code.encode(trial.sent))[0][::-1].nonzero()[0]
    assert len(wrong)
    assert trial.account.endswith(f" at {','.join(map(str, wrong))}")
    assert decoder.decode(trial.received).correct(trial.sent)[0]


def test_errors_are_drawn_by_the_seed_and_spare_what_was_flipped_or_erased():
    decoder = load_decoder("rs73-fast")
    sent = decoder.notation.parse_words(["4457567"]).words
    trials = [drawn_trials(decoder, [], "445", "0", "1", 5, seed) for seed in (1, 1, 2)]
    assert (trials[0].received.words == trials[1].received.words).all()
    assert (trials[0].received.words != trials[2].received.words).any()
    for trial in trials:
        assert (trial.received.words ^ sent)[0, :5].all()
        assert (trial.received.words ^ sent)[0, 6] == 1


def test_the_debugger_shows_what_the_explanation_tells_in_both_directions():
    session = opened("golay-mixed")
    turns = explain_call(session.target.decoder, session.target.received).turns
    shown = [session.do("word")]
    for turn in turns[1:]:
        assert session.do("nextstep") == f"{turn.step.name}: {turn.step.sentence}"
        assert session.cycles == turn.start
        shown.append(session.do("word"))
    assert re.search("multiplier=1  shift=7  syndrome=%[01]{11}  weight=.  tests=8$", shown[9])
    assert "=>    1 correct" in session.do("steps")
    assert session.do("nextstep").startswith("returned: ok")
    for turn, text in zip(turns[::-1], shown[::-1], strict=True):
        session.do("prevstep")
        assert (session.cycles, session.do("word")) == (turn.start, text)
    assert session.do("prevstep") == "at the start"
    assert "tests=8" in session.do("nextstep 9", "word")


def test_an_edit_in_the_past_changes_the_values():
    session = opened("carleton")
    before = session.do("nextstep 3", "word")
    assert session.do("prevstep", "set a = a ^ 1", "nextstep", "word") != before


def test_a_program_has_no_steps(debug):
    with pytest.raises(InputError, match=r"\[steps\]"):
        debug(" ORG $100\n RTS", "6800").do("nextstep")


@pytest.fixture
def derived(tmp_path):
    """A decoder that extends golay-mixed with a source of its own, in which one label is missing."""

    def write(more=""):
        shutil.copytree(BUILT_IN / "common", tmp_path / "common", dirs_exist_ok=True)
        folder = tmp_path / "mine"
        folder.mkdir(exist_ok=True)
        source = (BUILT_IN / "golay-mixed/decoder.asm").read_text()
        (folder / "decoder.asm").write_text(source.replace(".test ", "      "))
        base = (BUILT_IN / "golay-mixed/decoder.toml").as_posix()
        (folder / "decoder.toml").write_text(f"version = 1\nextends = '{base}'\n{more}")
        return folder

    return write


def test_what_is_inherited_and_does_not_fit_the_source_is_left_out(derived):
    session = opened(derived("[variables]\nmultiplier = { at = 'row' }\ntests.base = 2"))
    assert session.algorithm.steps == ()
    assert re.search(r"^tests=%[01]{8}  multiplier=\$..$", session.do("continue", "word"), re.MULTILINE)
    session = opened(derived("[steps]\nscan = 'My own.'"))
    assert session.do("nextstep") == "scan: My own."


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("steps.nowhere = 'x'", "steps.nowhere: .*nowhere"),
        ("steps.scan.test = 'x'", 'a label with a dot goes in "quotes"'),
        ("steps.a = { at = 'scan', says = 'x' }\nsteps.scan = 'y'", "and so does a"),
        ("values.v = { base = 2 }", "needs either value"),
        ("values.v = { value = 'a', on = { scan = 'a' } }", "needs either value"),
        ("values.v.on.scan.test = 'a'", 'goes in "quotes"'),
        ("values.v = { value = ' ' }", "needs an expression"),
        ("values.v = { value = 'a', base = 3 }", "must be 2, 8, 10 or 16"),
        ("values.v = { value = '[rwo]' }", "values.v: rwo is no register or symbol"),
        ("values.v = true", "values.v"),
    ],
)
def test_a_mistake_in_ones_own_steps_or_values_is_named(derived, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(derived(text))


def test_variables_stay_in_memory_and_the_digest_ignores_the_commentary():
    plain = load_firmware("golay-mixed")
    assert plain.variables["tests"].addresses.start == plain.address("tests")
    told = load_firmware("golay-mixed", overlay={"steps": {"scan": "x"}, "values": {"v": {"value": "a"}}})
    assert told.digest == plain.digest
