"""Sections 2 to 4: which error patterns are corrected, and in how many trials."""

from collections.abc import Sequence
from functools import partial
from itertools import count
from math import comb, sqrt

import numpy as np

from emulator import RETURN_ADDRESS
from harness import bits
from harness.bits import Counts
from harness.channels import make_channel
from harness.decoding.decoder import Decoder
from harness.decoding.received import TOP_LEVEL
from harness.decoding.results import Results
from harness.experiments.jobs import Transmission
from harness.experiments.runner import ber, sweep
from harness.papers._common import arithmetic, minimum_distance, soft_distance_and_radius, title
from harness.papers.claims import Claim, Run, shared
from harness.papers.tolerance import Measured
from harness.papers.trap.decoders import CODE_LABELS, CODES, reference_code, soft
from harness.papers.trap.gains import listed

# Of the patterns of 3, 4, ... errors: those that span at most n - k digits, and those that do so but for one.
_TRAPPABLE = {"7-3": [21], "15-7": [315, 525], "23-11": [1265, 3795, 7590, 10626, 10626]}
_AFTER_AN_INVERSION = {"7-3": [35], "15-7": [455, 1365], "23-11": [1771, 8855, 30360, 65274, 95634]}

# Levels of a (15,7) word, then for variants a, b and c: the codeword, its soft weight, and the trials.
_EXAMPLES = {
    "7FFF6F0008F0009": ["3A20 44 1", "3A20 44 3", "3A20 44 5"],
    "8000080000900F0": ["429B 65 1", "0000 40 3", "0000 40 4"],
}
_EBN0S = (2, 4, 6, 8)
_COUNTED = "test_trappable_patterns counts them without the firmware."


def _soft_radius(run: Run) -> list[int]:
    """Gives, for 8 levels, the soft distance, the radius, and what d - 1 barely wrong digits weigh."""
    levels, code = 8, reference_code(run, "15-7")
    return [*soft_distance_and_radius(code, levels), (minimum_distance(code) - 1) * levels // 2]


@shared
def _corrected(run: Run, code: str, variant: str, errors: int) -> int:
    return sweep(soft(run, code, variant), errors, runner=run.runner).correct


def _table_row(code: str, variant: str, run: Run) -> Measured:
    errors = range(3, minimum_distance(reference_code(run, code)))
    totals = ", ".join(f"{comb(reference_code(run, code).n, each):,}" for each in errors)
    return Measured([_corrected(run, code, variant, each) for each in errors], detail=f"of {totals} patterns")


def _guaranteed(run: Run, code: str) -> int:
    length = reference_code(run, code).n
    return (
        next(errors for errors in count(1) if _corrected(run, code, "a", errors) < comb(length, errors)) - 1
    )


def _hard(run: Run, mode: str, errors: Sequence[int] = (), bursts: Sequence[int] = ()) -> Measured:
    decoder = run.decoder("trap-hard", code="23-11", mode=mode)
    tallies = [sweep(decoder, each, runner=run.runner) for each in errors]
    tallies += [sweep(decoder, burst=each, runner=run.runner) for each in bursts]
    totals = ", ".join(f"{tally.trials:,}" for tally in tallies)
    return Measured([tally.correct for tally in tallies], detail=f"of {totals} patterns")


def _soft_weights(results: Results) -> Counts:
    """The weights by the paper's formula: the basic error B, plus the firmware's sum of 2c + 1."""
    levels = results.received.levels
    assert levels is not None
    weights: Counts = (
        np.minimum(levels, TOP_LEVEL - levels).sum(axis=1, dtype=np.int64) + results.values["cost"]
    )
    return weights


def _metric_holds(run: Run) -> Measured:
    decoder = soft(run, "15-7", "c", "paper")
    received = Transmission(decoder, make_channel("gaussian", 2.0), 2000).trials().received
    results = decoder.decode(received, workers=run.workers)
    assert received.levels is not None
    distances = np.abs(received.levels.astype(int) - TOP_LEVEL * results.codewords).sum(axis=1)
    share = float(np.mean(_soft_weights(results) == distances))
    return Measured(100 * share, detail=f"{len(received):,} noisy (15,7) words")


def _shifts_a_trial(run: Run) -> Measured:
    """Counted on the bus. The first n - k digits only load the register."""
    decoder = soft(run, "23-11", "a", "paper")
    machine = decoder.prepare(decoder.receive(["0" * 23]), "python")
    with machine.record() as bus:
        machine.run(until=RETURN_ADDRESS, max_cycles=decoder.firmware.max_cycles)
    register, device = decoder.firmware.address("GEN_SHIFT"), machine.devices["generator"]
    shifts = sum(each.data or 0 for each in bus if (each.kind, each.address) == ("write", register))
    return Measured(device.length - device.stages + shifts)


def _example(word: str, run: Run) -> list[str]:
    def outcome(variant: str) -> str:
        results = soft(run, "15-7", variant, "paper").decode([word])
        weight = _soft_weights(results)[0]
        return f"{bits.to_ints(results.codewords, 1)[0]:04X} {weight} {results.values['trials'][0]}"

    return [outcome(variant) for variant in "abc"]


def _most_trials(run: Run) -> list[int]:
    return [1 + soft(run, code, "full", "paper").firmware.program.symbols["SETS"] for code in CODES]


def _mean_trials(run: Run, cases: Sequence[tuple[Decoder, float]]) -> Measured:
    blocks = 40_000 if run.full else 2000
    counts = [
        ber(decoder, make_channel("gaussian", ebn0), blocks, runner=run.runner).values["trials"]
        for decoder, ebn0 in cases
    ]
    return listed([(each.mean, each.std / sqrt(blocks)) for each in counts], f"{blocks:,} blocks each")


def _trials_unrestricted(style: str, run: Run) -> Measured:
    return _mean_trials(run, [(soft(run, "15-7", "full", style), ebn0) for ebn0 in _EBN0S])


def _trials_of_c(style: str, run: Run) -> Measured:
    return _mean_trials(run, [(soft(run, code, "c", style), 2) for code in CODES])


def _trials_by_order(run: Run) -> Measured:
    orders = ("increasing", "decreasing")
    return _mean_trials(run, [(soft(run, "15-7", "c", "paper", order=order), 4) for order in orders])


CLAIMS = [
    arithmetic(
        "trap.soft.radius",
        "Section 2",
        "(15,7), in steps of 8 levels",
        [35, 17, 16],
        _soft_radius,
        labels=["distance", "radius", "4 errors"],
    ),
    Claim(
        "trap.hard.random",
        "Section 3",
        "Hard (23,11): patterns corrected",
        None,
        partial(_hard, mode="random", errors=(1, 2, 3)),
        labels=["1 error", "2 errors", "3 errors"],
        expected=[23, 253, 1265],
        evidence=_COUNTED,
    ),
    Claim(
        "trap.hard.burst",
        "Section 3",
        "Hard (23,11): bursts corrected",
        None,
        partial(_hard, mode="burst", bursts=(4, 5)),
        labels=["4 long", "5 long"],
        expected=[80, 133],
        evidence="test_correctable_bursts counts them without the firmware.",
        note="Five errors in a row lie within 3 digits of another codeword, which the search for random "
        "errors finds first. Every other such burst is corrected.",
    ),
    *(
        Claim(
            f"trap.example.{number}",
            "Section 4",
            f"Levels {word}",
            None,
            partial(_example, word),
            labels=["a", "b", "c"],
            expected=outcomes,
            evidence="test_examples computes them without the firmware.",
            note="Each entry is the (15,7) codeword, its soft weight and the trials run.",
        )
        for number, (word, outcomes) in enumerate(_EXAMPLES.items(), 1)
    ),
    arithmetic(
        "trap.metric.identity",
        "Section 4",
        "B + sum of (2c + 1) is the soft distance",
        100,
        _metric_holds,
        unit="%",
        wording="an identity",
        is_reading=True,
    ),
    arithmetic(
        "trap.trial.shifts",
        "Section 4",
        "Shifts in a trial, (23,11)",
        11 + 23,
        _shifts_a_trial,
        wording="k + n",
        is_reading=True,
    ),
    arithmetic(
        "trap.trials.bound",
        "Section 4",
        "Most trials, all sets inverted",
        [8, 121, 44552],
        _most_trials,
        labels=CODE_LABELS,
        wording="sum of C(n,i)",
        is_reading=True,
    ),
    Claim(
        "trap.trials.mean",
        "Section 4",
        "(15,7): mean trials, all sets",
        None,
        partial(_trials_unrestricted, "paper"),
        labels=[f"{ebn0} dB" for ebn0 in _EBN0S],
        wording="only a few",
        tuned=partial(_trials_unrestricted, "tuned"),
        reason="That holds only for a good signal. A block beyond the soft radius of every codeword runs "
        "all the trials. How many do depends on the spacing of the levels, which the paper does not give.",
    ),
    Claim(
        "trap.trials.variant-c",
        "Section 6, patterns",
        "Mean trials, variant c at 2 dB",
        None,
        partial(_trials_of_c, "paper"),
        labels=CODE_LABELS,
        tuned=partial(_trials_of_c, "tuned"),
    ),
    Claim(
        "trap.variant-c.order",
        "Section 6, patterns",
        "(15,7) c: mean trials at 4 dB, by order",
        None,
        _trials_by_order,
        labels=["increasing", "decreasing"],
        wording="decreasing confidence",
        note="Section 4.2 begins with the least confident digit, and section 6 has the other order. Either "
        "finds a codeword as near, so nothing shows which the authors ran. All other rows follow section "
        "4.2.",
    ),
    Claim(
        "trap.15-7.guaranteed",
        "Section 6, patterns",
        "(15,7): errors always trapped",
        2,
        lambda run: _guaranteed(run, "15-7"),
    ),
    Claim(
        "trap.7-3.trappable",
        "Section 6, patterns",
        "(7,3): trapped, of 63 with up to 3 errors",
        None,
        lambda run: sum(_corrected(run, "7-3", "a", errors) for errors in (1, 2, 3)),
        wording="most",
    ),
    *(
        Claim(
            f"trap.corrected.{code}.{variant}",
            "Section 6, patterns",
            f"{title(code)} {variant}: patterns within reach",
            None,
            partial(_table_row, code, variant),
            labels=[f"{errors} errors" for errors, _ in enumerate(_TRAPPABLE[code], 3)],
            expected=(_TRAPPABLE if variant == "a" else _AFTER_AN_INVERSION)[code],
            evidence=_COUNTED,
            note="The errors are given confidence 0 and all else 7, so this is the best case and no error "
            "rate.",
        )
        for code in CODES
        for variant in "abc"
    ),
]
