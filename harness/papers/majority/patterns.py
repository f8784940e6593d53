"""Which error patterns each decoder corrects."""

import math
import zlib
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from harness import bits
from harness.bits import Counts
from harness.experiments.sweeps import Sweep
from harness.papers._common import arithmetic, computed, proven, title
from harness.papers.claims import Claim, Curve, Plot, Run
from harness.papers.majority.sweeps import (
    FITTED_SETS,
    by_weight,
    corrected_by_weight,
    every_pattern,
    standard_array,
)
from harness.papers.tolerance import Measured, Rounded

_FIGURE_3_1 = [
    [1, 15, 105, 72, 47, 9, 6, 1],
    [1, 14, 91, 68, 46, 28, 6, 1, 1],
    [1, 13, 78, 62, 48, 30, 19, 3, 2],
    [1, 12, 66, 55, 52, 36, 25, 6, 3],
    [1, 11, 55, 47, 58, 43, 25, 13, 3],
    [1, 10, 45, 41, 69, 45, 30, 13, 2],
    [1, 9, 36, 50, 69, 57, 22, 12],
]
_MISPRINTED_COLUMNS = {5: [1, 10, 45, 41, 67, 46, 30, 13, 3]}
_FIGURE_3_14 = [21, 3, 24, 0, 7, 1]


def _computed_by(test: str) -> str:
    return f"Computed without firmware by test_references_{test} in tests/firmware/test_majority.py."


def _numbered(first: int, last: int) -> list[str]:
    return [str(number) for number in range(first, last + 1)]


def _column(shorten: int) -> Claim:
    n, k, corrected = 15 - shorten, 7 - shorten, _MISPRINTED_COLUMNS.get(shorten)
    return Claim(
        f"majority.{n}-{k}.corrected-by-weight",
        "Figure 3.1",
        f"({n},{k}) corrected, by weight",
        _FIGURE_3_1[shorten],
        partial(corrected_by_weight, shorten=shorten),
        labels=_numbered(0, len(_FIGURE_3_1[shorten]) - 1),
        corrected=corrected,
        evidence="Section 3.2 and equation 2.15 fix every count, and give the six other columns as printed. "
        + _computed_by("by_votes")
        if corrected
        else "",
    )


def _estimates(run: Run) -> list[list[int]]:
    return list(run.decoder("majority").firmware.settings["notes"]["estimates"])


def _true_estimates(run: Run) -> int:
    decoder = run.decoder("majority")
    digits = decoder.encode(decoder.code.all_messages())[0][:, ::-1]
    return sum(not (digits[:, [0, *estimate]].sum(axis=1) % 2).any() for estimate in _estimates(run))


def _beyond_two(run: Run) -> Counts:
    patterns = np.flatnonzero(every_pattern(run).corrected)
    return patterns[np.bitwise_count(patterns) > 2]


def _appendix(run: Run) -> Measured:
    patterns = _beyond_two(run)
    heaviest = int(patterns[np.bitwise_count(patterns).argmax()])
    return Measured(
        [len(patterns), f"{zlib.crc32(patterns.astype('>u2').tobytes()):08X}"],
        detail="in ascending order, two bytes each, high byte first; the heaviest is at "
        + ",".join(str(position) for position in range(15) if heaviest >> position & 1),
    )


def _by_first_position(run: Run) -> list[int]:
    patterns = _beyond_two(run)
    triples = patterns[np.bitwise_count(patterns) == 3]
    return [int(count) for count in np.bincount(np.bitwise_count((triples & -triples) - 1))]


def _bounded_counts(run: Run) -> list[int]:
    counts = _by_first_position(run)
    return [counts[0], counts[0], counts[1], sum(counts)]


def _triples_through_zero(n: int, sizes: Sequence[int]) -> int:
    """Theorem 3.2 for t = 2: the two other errors must not spoil two different estimates."""
    return math.comb(n - 1, 2) - sum(first * second for first, second in combinations(sizes, 2))


def _closed_form(run: Run) -> list[int]:
    """The values of n² - 8B for each (n - 2) mod 4."""
    found = set()
    for n in range(6, 256):
        size, larger = divmod(n - 2, 4)
        bound = _triples_through_zero(n, [size + (index < larger) for index in range(4)])
        found.add((larger, n * n - 8 * bound))
    return [value for _, value in sorted(found)]


def _detected_triples(run: Run) -> list[int]:
    flagged = every_pattern(run, method="berlekamp").flagged
    return [int(run.decoder("majority").code.weights()[5]), by_weight(flagged)[3]]


def _singles_and_heavier(run: Run, code: str) -> list[int]:
    counts = corrected_by_weight(run, code=code)
    return [counts[1], sum(counts[2:])]


def _answers_crc(run: Run, /, **options: object) -> str:
    decoder = run.decoder("majority", **options)
    results = decoder.decode(decoder.code.from_ints(np.arange(1 << decoder.code.n)), workers=run.workers)
    return f"{zlib.crc32(bits.to_ints(results.messages).astype(np.uint8).tobytes()):08X}"


def _permuted_triples(run: Run, **options: object) -> int:
    return corrected_by_weight(run, method="permutation", **options)[3]


def _ties_before_any_wrong_digit(run: Run) -> list[int]:
    outcomes = every_pattern(run, code="7-3")
    decided = (1 << outcomes.results.values["decided"]) - 1
    return by_weight(outcomes.flagged & (outcomes.wrong_digits & decided == 0))[2:]


def _tie_percentages(run: Run) -> list[float]:
    return [100 * _FIGURE_3_14[weight - 2] / math.comb(7, weight) for weight in (3, 4)]


def _difference_set_triples(run: Run) -> int:
    decoder = run.decoder("majority", code="21-11")
    trials = Sweep(decoder, errors=3).trials()
    corrected = decoder.decode(trials.received, workers=run.workers).correct(trials.messages)
    return int((corrected & (trials.received.words != trials.codewords)[:, -1]).sum())


def _shortening_curves(run: Run) -> Sequence[Curve]:
    curves = []
    for shorten in range(7):
        n, counts = 15 - shorten, corrected_by_weight(run, shorten=shorten)
        shares = [100 * count / math.comb(n, weight) for weight, count in enumerate(counts)]
        curves.append(Curve(f"({n},{7 - shorten})", range(len(counts)), shares))
    return curves


CLAIMS = [
    Claim("majority.15-7.check-sets", "Section 2.2", "(15,7) sums that always equal v0", 4, _true_estimates),
    proven(
        "majority.15-7.proven",
        "Section 2.2",
        "(15,7) two errors, on every message",
        lambda run: [run.decoder("majority")],
    ),
    Claim(
        "majority.7-4.two-step",
        "Section 2.2",
        "(7,4) single errors, in two steps",
        7,
        lambda run: _singles_and_heavier(run, "7-4")[0],
        wording="all of them",
        is_reading=True,
    ),
    Claim(
        "majority.15-7.syndromes",
        "Section 3.1",
        "Syndromes",
        [121, 135],
        lambda run: [sum(corrected_by_weight(run)[:3]), len(_beyond_two(run))],
        labels=["used", "spare"],
    ),
    *map(_column, range(7)),
    Claim(
        "majority.berlekamp.corrected-by-weight",
        "Figure 3.1",
        "(15,7) by Berlekamp, by weight",
        [1, 15, 105],
        partial(corrected_by_weight, method="berlekamp"),
        labels=_numbered(0, 2),
    ),
    Claim(
        "majority.15-7.appendix-list",
        "Appendix 1",
        "Patterns beyond two errors",
        [135, "04962863"],
        _appendix,
        labels=["count", "CRC-32"],
        note="The appendix lists the patterns. Here that list stands as its length and its CRC-32.",
    ),
    Claim(
        "majority.15-7.by-first-position",
        "Figure 3.11",
        "Triples, by lowest position",
        [37, 17, 7, 3, 2, 1, 1, 1, 1, 1, 1],
        _by_first_position,
        labels=_numbered(0, 10),
    ),
    arithmetic(
        "majority.15-7.theorem-3-2",
        "Section 3.3",
        "N₀ from the sizes of the sets",
        37,
        lambda run: _triples_through_zero(15, [len(estimate) for estimate in _estimates(run)]),
    ),
    Claim(
        "majority.15-7.bounds",
        "Section 3.3",
        "Triples, and each theorem's bound",
        [28, 13, 1, 29],
        _bounded_counts,
        labels=["N₀ (3.3)", "N₀ (3.5)", "N₁ (3.4)", "N (3.6)"],
        limit="at least",
    ),
    arithmetic(
        "majority.bound.t2-closed-form",
        "Section 3.3",
        "n² - 8B, for n from 6 to 255",
        [4, 1, 0, 1],
        _closed_form,
        labels=[f"b = {b}" for b in range(4)],
        note="Equation 3.18 is read with brackets round its numerators.",
    ),
    Claim(
        "majority.21-11.m0",
        "Section 3.3",
        "(21,11) triples through position 0",
        142,
        _difference_set_triples,
        wording="142, by equation 3.24b",
        corrected=30,
        evidence="With d = 2t + 2, equation 3.24a has C(2t+1, t) and gives 30. Equation 3.24b, which restates"
        " it, has C(2t-1, t).",
    ),
    computed(
        "majority.15-7.standard-array",
        "Section 3.4",
        "(15,7) coset leaders, by weight",
        [1, 15, 105, 135],
        lambda run: standard_array(run.decoder("majority").code),
        labels=_numbered(0, 3),
    ),
    Claim(
        "majority.15-7.bdd-detected",
        "Section 3.4",
        "Equations 3.27 and 3.28 at n = 15",
        [18, 275],
        _detected_triples,
        labels=["A₅", "triples detected"],
        note="The triples are those at which the Berlekamp firmware fails.",
    ),
    Claim(
        "majority.15-7.permutation",
        "Section 3.4",
        "Triples by permutation decoding",
        90,
        _permuted_triples,
        expected=75,
        evidence=_computed_by("by_permutation"),
        reason="The firmware keeps to the rule as it is worded. The printed count comes out if a lightest"
        " remainder need only be some rotation of the error, which a decoder cannot use.",
    ),
    Claim(
        "majority.15-7.permutation-first",
        "Section 3.4",
        "The same, keeping the first lightest",
        None,
        partial(_permuted_triples, ties="keep"),
        expected=125,
        evidence=_computed_by("by_permutation"),
    ),
    Claim(
        "majority.15-7.parallel",
        "Section 3.4",
        "Parallel votes, above weight 2",
        None,
        lambda run: sum(corrected_by_weight(run, method="parallel")[3:]),
        wording="corrects none",
        expected=135,
        evidence=_computed_by("without_feedback"),
        reason="The thesis says that its parallel circuit corrects nothing above weight 2. That would hold of"
        " votes on all 15 digits, but the circuit votes on 7.",
    ),
    Claim(
        "majority.15-5.corrected-by-weight",
        "Figure 3.12",
        "(15,5) corrected, by weight",
        [1, 15, 76, 182, 241, 213, 159, 107, 29, 1],
        partial(corrected_by_weight, code="15-5"),
        labels=_numbered(0, 9),
        fitted=FITTED_SETS,
    ),
    computed(
        "majority.15-5.standard-array",
        "Figure 3.12",
        "(15,5) coset leaders, by weight",
        [1, 15, 105, 455, 448, 0],
        lambda run: standard_array(run.decoder("majority", code="15-5").code),
        labels=_numbered(0, 5),
        corrected=[1, 15, 105, 455, 420, 28],
        evidence="The code's covering radius is 5, whatever the decoder: a search of all words finds 28"
        " cosets with nothing lighter. The print is all the cosets that weights 0 to 3 leave over.",
        gist="The (15,5) code has 420 coset leaders of weight 4, not 448",
    ),
    Claim(
        "majority.7-3.corrected-by-weight",
        "Figure 3.14",
        "(7,3) patterns corrected",
        [7, 0],
        partial(_singles_and_heavier, code="7-3"),
        labels=["single", "heavier"],
        wording="all single errors, and no others",
        is_reading=True,
    ),
    Claim(
        "majority.7-3.detected-by-weight",
        "Figure 3.14",
        "(7,3) ties, by weight",
        _FIGURE_3_14,
        _ties_before_any_wrong_digit,
        labels=_numbered(2, 7),
        fitted="Only ties that come before any wrong digit are counted, a rule chosen because it gives the"
        " figure.",
    ),
    arithmetic(
        "majority.7-3.detected-percent",
        "Figure 3.14",
        "The printed counts as shares",
        [0.9, Rounded("70")],
        _tie_percentages,
        unit="%",
        labels=["weight 3", "weight 4"],
        corrected=[8.6, 68.6],
        evidence="The figure's own counts are 3 and 24, each of 35. So 0.9 is a slip, and 70 only coarse.",
    ),
    Claim(
        "majority.7-3.flagged-by-weight",
        "Figure 3.14",
        "All that the decoder flags, by weight",
        None,
        lambda run: by_weight(every_pattern(run, code="7-3").flagged)[2:],
        labels=_numbered(2, 7),
        expected=[21, 7, 28, 0, 7, 1],
        evidence=_computed_by("by_votes"),
        note="A decoder cannot know that an earlier digit was wrong.",
    ),
    *(
        Claim(
            f"majority.{code}.crc",
            "All 32,768 received words",
            f"CRC-32 of the {title(code)} answers",
            None,
            partial(_answers_crc, code=code),
            expected=crc,
            evidence=_computed_by("by_votes"),
        )
        for code, crc in [("15-7", "153D4F65"), ("15-5", "FBE7249F")]
    ),
]

FIGURES = [
    Plot(
        "majority.corrected",
        "Patterns corrected by the (15,7) code and its shortenings",
        "errors",
        "patterns corrected (%)",
        _shortening_curves,
        log_y=True,
        caption="Every pattern was run through the firmware. Each code corrects 256 in all.",
    )
]
