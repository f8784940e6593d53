"""Sections 2 to 4: the permutations, which error patterns they trap, and in how many tests."""

from dataclasses import replace
from functools import partial
from math import comb, inf

import numpy as np

from harness.decoding.tally import Tally
from harness.experiments.runner import sweep
from harness.papers._common import arithmetic, computed, proven, soft_distance_and_radius, title
from harness.papers.claims import Claim, Run, shared
from harness.papers.golay import combinatorics
from harness.papers.golay.combinatorics import ARRANGEMENTS, CHOSEN_DIRECTION, LENGTH, PRINTED_ORDERS
from harness.papers.golay.decoders import BUILDS, CODES, hard, soft
from harness.papers.tolerance import Measured, Rounded

_MESSAGES = 4
_SEARCH = "Section 4: the search"
_TRAPPING = "Section 4: patterns trapped, by the number of permutations"
_COUNTED = "Counted without firmware by test_the_expected_counts_follow_from_the_permutations."

# By code and number of errors, after 0 to 10 permutations
_EXPECTED_TRAPPED = {
    ("23-12", 4): [2760, 5014, 6762, 7728, 8349, 8625, 8763, 8855, 8855, 8855, 8855],
    ("23-12", 5): [4830, 9453, 13869, 17411, 20930, 23391, 25829, 27784, 29417, 30820, 32131],
    ("23-12", 6): [5796, 11569, 17319, 22701, 28152, 33120, 38157, 42987, 47633, 52164, 56672],
    ("23-11", 4): [3795, 6164, 7659, 8303, 8648, 8740, 8809, 8855, 8855, 8855, 8855],
    ("23-11", 5): [7590, 13961, 19136, 23138, 26335, 28451, 30360, 31832, 32591, 33120, 33649],
    ("23-11", 6): [10626, 20723, 29946, 38594, 46621, 53751, 60582, 66976, 72450, 77395, 82225],
}


def _soft_radius(run: Run) -> list[int]:
    """The soft radius with 8 levels, at which a barely wrong digit is 4 from the right one."""
    distance, radius = soft_distance_and_radius(hard(run).code, 8)
    return [distance, radius, radius // 4]


@shared
def _hard_sweep(run: Run, build: str, code: str, errors: int) -> Tally:
    return sweep(hard(run, build, code), errors, messages=_MESSAGES, runner=run.runner)


def _permutations_needed(code: str, run: Run) -> Measured:
    """The most that any pattern of up to three errors takes, provided that all are corrected."""
    total = sum((_hard_sweep(run, build, code, errors) for build in BUILDS for errors in range(4)), Tally())
    needed = (total.values["tests"].max - 1) // LENGTH if total.correct == total.trials else inf
    return Measured(needed, detail=f"{total.correct:,} of {total.trials:,} words corrected, by both decoders")


def _hard_tests(code: str, run: Run) -> list[int]:
    totals = [_hard_sweep(run, "mixed", code, errors).values["tests"].total for errors in (1, 2, 3)]
    return [total // _MESSAGES for total in totals]


def _disagreements(run: Run) -> Measured:
    """The words on which the two hard decoders differ in their answer or their number of tests."""
    count = total = 0
    for code in CODES:
        reference = hard(run, code=code).code
        words = reference.from_ints(range(1 << reference.n - reference.k))
        one, other = (hard(run, build, code).decode(words, workers=run.workers) for build in BUILDS)
        differ = (one.codewords != other.codewords).any(axis=1) | (
            one.values["tests"] != other.values["tests"]
        )
        count, total = count + int(differ.sum()), total + len(words)
    return Measured(count, detail=f"all {total:,} syndromes of the two codes")


@shared
def _soft_sweep(run: Run, code: str, permutations: int, errors: int) -> Tally:
    """With up to six errors at confidence 0 and all else at 7, only the true pattern is within the radius.

    So the search stops at the test that traps it, and a pattern is corrected exactly if it is trapped.
    """
    return sweep(soft(run, code=code, permutations=permutations), errors, runner=run.runner)


def _trapped_share(permutations: int, weights: range, run: Run) -> Measured:
    total = sum((_soft_sweep(run, "23-11", permutations, errors) for errors in weights), Tally())
    return Measured(
        100 * total.correct / total.trials, detail=f"{total.correct:,} of {total.trials:,} patterns"
    )


def _trapped_so_far(code: str, errors: int, run: Run) -> Measured:
    tally = _soft_sweep(run, code, ARRANGEMENTS - 1, errors)
    tests = tally.values["tests"].as_dict()
    ended = np.bincount([(last - 1) // LENGTH for last in tests], list(tests.values())).astype(int)
    ended = np.pad(ended, (0, ARRANGEMENTS - len(ended)))
    ended[-1] -= tally.word_errors  # these ran to the end, untrapped
    return Measured(ended.cumsum().tolist(), detail=f"of {comb(LENGTH, errors):,} patterns")


def _readings_of_equation_1(run: Run) -> list[float]:
    """Multiplying by a power of x only rotates, so it traps no more than no permutation does."""
    order = PRINTED_ORDERS["23-12"][:4]
    readings = order[:1], [-j % ARRANGEMENTS for j in order], order
    return [combinatorics.share_trapped("23-12", each, 3) for each in readings]


def _hard_search(code: str, needed: int, tests: list[int]) -> list[Claim]:
    suffix, name = "" if code == "23-12" else f"-{code}", title(code)
    return [
        Claim(
            f"golay.hard.permutations-needed{suffix}",
            _SEARCH,
            f"{name}: permutations needed",
            needed,
            partial(_permutations_needed, code),
        ),
        Claim(
            f"golay.hard.tests{suffix}",
            _SEARCH,
            f"{name}: tests over all patterns",
            None,
            partial(_hard_tests, code),
            labels=["1 error", "2 errors", "3 errors"],
            expected=tests,
            evidence=_COUNTED,
        ),
        computed(
            f"golay.order.{code}",
            _SEARCH,
            f"{name}: best steps, of 10",
            None,
            lambda run: combinatorics.best_steps(code),
            wording="optimum order",
            note="A best step traps the most new patterns, lightest first. The paper gives no criterion.",
        ),
    ]


def _trapped(permutations: int, weight: int, printed: float) -> Claim:
    is_all = printed == 100
    return Claim(
        f"golay.trap.{permutations}.w{weight}",
        "Section 4: patterns trapped in (23,11)",
        f"{permutations} permutations trap weight {'1 to ' if is_all else ''}{weight}",
        printed,
        partial(_trapped_share, permutations, range(1 if is_all else weight, weight + 1)),
        unit="%",
    )


CLAIMS = [
    arithmetic(
        "golay.soft.radius",
        "Section 2",
        "(23,12) with 8 levels",
        [49, 24, 6],
        _soft_radius,
        labels=["distance", "radius", "errors"],
    ),
    proven(
        "golay.hard.proven",
        _SEARCH,
        "Up to three errors, on every message",
        lambda run: [hard(run, build) for build in BUILDS],
        BUILDS,
    ),
    computed(
        "golay.perms.count",
        "Section 3",
        "Permutations that keep (23,12)",
        10,
        lambda run: combinatorics.preserving(hard(run).code),
    ),
    computed(
        "golay.perms.formula",
        "Section 3",
        "Equation 1: triple errors trapped",
        None,
        _readings_of_equation_1,
        unit="%",
        labels=["as printed", "i to 2^j i", "i from 2^j i"],
        wording="x^i becomes x^i x^2j",
        reason="As our copy has it, the equation only rotates the word. We multiply the exponent by 2^j, in"
        " the direction in which the first three printed permutations trap all. The fault may be the scan's,"
        " so this is not counted as an erratum.",
    ),
    *_hard_search("23-12", 3, [101, 2613, 39451]),
    *_hard_search("23-11", 2, [89, 1991, 30911]),
    Claim(
        "golay.hard.same-outputs",
        _SEARCH,
        "Software and mixed disagree on",
        None,
        _disagreements,
        unit="words",
    ),
    computed(
        "golay.order.benefit",
        _SEARCH,
        "Permutations that the order saves",
        None,
        lambda run: [combinatorics.saving(code, 4) for code in CODES],
        unit="%",
        labels=[title(code) for code in CODES],
        wording="significant",
        note="For four errors, against j = 0, 1, 2, ...",
    ),
    _trapped(10, 5, 100),
    replace(
        _trapped(10, 6, Rounded("82")),
        corrected=Rounded("81"),
        evidence="An exact count, which is the same for any order or direction of the ten permutations.",
    ),
    _trapped(5, 3, 100),
    replace(_trapped(5, 4, Rounded("99")), fitted=CHOSEN_DIRECTION),
    replace(_trapped(5, 5, Rounded("85")), fitted=CHOSEN_DIRECTION),
    replace(
        _trapped(5, 6, Rounded("65")),
        corrected=Rounded("53"),
        evidence="No five of the ten trap even 54%. They do trap 65% of the patterns that all ten trap.",
        gist="Five permutations trap 53% of the patterns of six errors, not 65%",
    ),
    *(
        Claim(
            f"golay.trapped.{code}.w{errors}",
            _TRAPPING,
            f"{title(code)}: weight {errors}",
            None,
            partial(_trapped_so_far, code, errors),
            labels=[str(permutations) for permutations in range(ARRANGEMENTS)],
            expected=counts,
            evidence=_COUNTED,
        )
        for (code, errors), counts in _EXPECTED_TRAPPED.items()
    ),
]
