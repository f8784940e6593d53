"""`prove` and `exact_bound` on a decoder, held to sweeps and to running every word."""

from math import comb

import numpy as np
import pytest

import microcycle as mc


@pytest.fixture(scope="module")
def majority():
    return mc.load_decoder("majority", engine="interpreter")


@pytest.mark.parametrize(("errors", "counts"), [(None, (0, 1, 2)), (0, (0,)), (np.arange(1, 3), (1, 2))])
def test_a_proof_covers_the_errors_that_it_is_asked_for(majority, errors, counts):
    proof = mc.prove(majority, errors)
    assert (proof.verdict, proof.cases) == ("proven", sum(comb(15, each) for each in counts) << 7)


def test_erasures_alone_come_with_no_errors():
    proof = mc.prove(mc.load_decoder("rs73-fast"), erasures=[1])
    assert (proof.verdict, proof.cases) == ("proven", 8**3 * 7 * 8)
    assert proof.claim.endswith("corrects every message with 0 errors with 1 erasure")


def test_a_refutation_has_its_word_and_its_command(majority):
    proof = mc.prove(majority, 3)
    word, message = proof.counterexample.values()
    assert majority.notation.messages(majority.decode(word).messages) != [message]
    assert not proof and proof.commands == (f"microcycle debug majority {word} --message {message}",)


def test_two_decoders_agree_on_every_word(majority):
    assert mc.prove(majority, against=mc.load_decoder("majority", {"cpu": "6502"})).cases == 1 << 15


@pytest.mark.parametrize(
    ("damage", "message"),
    [({"errors": []}, "errors is empty"), ({"errors": -1}, "do not fit"), ({"erasures": 1}, "no erasures")],
)
def test_damage_that_no_word_has_proves_nothing(majority, damage, message):
    with pytest.raises(mc.InputError, match=message):
        mc.prove(majority, **damage)


def test_the_exact_bound_is_that_of_all_words_and_comes_with_two(majority):
    found = mc.exact_bound(majority)
    cycles = majority.decode(majority.code.from_ints(np.arange(1 << 15)), workers=1).call_cycles
    replayed = majority.decode([found.fastest["word"], found.slowest["word"]]).call_cycles.tolist()
    assert [found.min_cycles, found.max_cycles] == [cycles.min(), cycles.max()] == replayed


def test_an_exact_bound_out_of_reach_is_an_error(majority):
    with pytest.raises(mc.BoundError, match="undecided: the limit of 1e-09 s"):
        mc.exact_bound(majority, seconds=1e-9)


def test_a_proof_says_that_it_takes_a_users_code_to_be_linear(tmp_path, majority):
    (tmp_path / "own.py").write_text(
        "import microcycle as mc\n"
        "def Own(**keys): return mc.make_code('cyclic', n=15, generator=0x1D1, systematic=False)\n"
    )
    own = mc.load_decoder("majority", overlay={"code": {"family": f"{tmp_path / 'own.py'}:Own"}})
    assert any("code is linear" in each for each in mc.prove(own, 1).assumptions)
    assert not any("code is linear" in each for each in mc.prove(majority, 1).assumptions)
