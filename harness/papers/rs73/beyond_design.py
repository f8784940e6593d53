"""Section 3.2.2: three and four errors, and the standard array."""

from math import comb, sqrt

import numpy as np

from harness.bits import Counts, Words
from harness.decoding.tally import Tally
from harness.experiments.runner import sweep
from harness.experiments.sweeps import Sweep
from harness.papers._common import arithmetic, computed
from harness.papers.claims import Claim, Run, shared
from harness.papers.rs73.runs import CYCLES_PER_MS, TABLE_WORDS, timing
from harness.papers.tolerance import Measured

_LENGTH, _VALUES, _CHECKS = 7, 7, 4
_COSETS: int = (_VALUES + 1) ** _CHECKS
_EXAMPLE_MESSAGE = [[4, 4, 5]]


@shared
def _on_one_codeword(run: Run, errors: int) -> Tally:
    """The code is linear, so the outcomes are the same on every codeword. The times are not."""
    return sweep(run.decoder("rs73"), errors, messages=_EXAMPLE_MESSAGE, runner=run.runner)


def _counts(run: Run, errors: int, name: str) -> dict[int, int]:
    return _on_one_codeword(run, errors).values[name].as_dict()


def _triple_time(run: Run) -> Measured:
    """Every pattern, each on random codewords."""
    tally = sweep(run.decoder("rs73"), 3, messages=32 if run.full else 2, runner=run.runner)
    error = tally.cycles.std / sqrt(tally.trials)
    return Measured(tally.cycles.mean / CYCLES_PER_MS, error / CYCLES_PER_MS, f"{tally.trials:,} decodes")


def _triple_split(run: Run) -> list[int]:
    tally = _on_one_codeword(run, 3)
    return [tally.miscorrected, tally.ambiguous]


def _triple_leaders(run: Run) -> int:
    """The words of a list differ by codewords, so the patterns that give it share one coset."""
    return sum(count // size for size, count in _counts(run, 3, "words_found").items() if size > 1)


def _weights(words: Words) -> Counts:
    return np.bincount(np.count_nonzero(words, axis=-1).ravel(), minlength=_LENGTH + 1)


def _nonzero_codewords(run: Run) -> Words:
    code = run.decoder("rs73").code
    return code.encode(code.all_messages())[1:]


@shared
def _interior(run: Run, errors: int) -> Counts:
    """Counts by weight the words of the standard array below its first row and right of leaders of this
    weight.
    """
    leaders = Sweep(run.decoder("rs73"), errors, messages=[[0, 0, 0]]).trials().received.words
    return _weights(leaders[:, None] ^ _nonzero_codewords(run))


def _patterns(errors: int) -> int:
    return int(comb(_LENGTH, errors) * _VALUES**errors)


def _rows() -> list[int]:
    """Counts the rows of the standard array that are led by one error, by two, and by more."""
    return [_patterns(1), _patterns(2), _COSETS - sum(map(_patterns, range(3)))]


def _weight_labels(least: int, most: int) -> list[str]:
    return [f"weight {weight}" for weight in range(least, most + 1)]


_LEADERS = ["1 error", "2 errors", "more"]
_DECODING = "Section 3.2.2: three and four errors"
_ARRAY = "Figure 3-2: the standard array"

CLAIMS = [
    timing(
        "rs73.exhaustive.time.three-errors",
        _DECODING,
        "Mean time, three errors (3.1.1)",
        120.5,
        _triple_time,
        unit="ms",
        note="The report's run was cut off at three hours, enough for 1.5% of it. Ours has every pattern.",
    ),
    Claim(
        "rs73.triple.split",
        _DECODING,
        "Three errors: outcomes",
        [1470, 10535],
        _triple_split,
        labels=["miscorrected", "listed"],
    ),
    Claim(
        "rs73.triple.list-size",
        _DECODING,
        "Three errors: longest list",
        7,
        lambda run: max(_counts(run, 3, "words_found")),
        limit="at most",
    ),
    Claim(
        "rs73.triple.leaders",
        _DECODING,
        "Three errors: coset leaders",
        3017,
        _triple_leaders,
        limit="at most",
    ),
    Claim(
        "rs73.quad.list35",
        _DECODING,
        "Four errors: a list of 35",
        490,
        lambda run: _counts(run, 4, "words_found").get(35, 0),
    ),
    Claim(
        "rs73.quad.distance3",
        _DECODING,
        "Four errors: at distance 3",
        62965,
        lambda run: _counts(run, 4, "distance").get(3, 0),
    ),
    Claim(
        "rs73.quad.distance1",
        _DECODING,
        "Four errors: at distance 1",
        19845,
        lambda run: _counts(run, 4, "distance").get(1, 0),
        corrected=735,
        evidence="The report's own Figure 3-2 has 19,845 at distance 2, and 735 at distance 1.",
    ),
    computed(
        "rs73.code.weights",
        _ARRAY,
        "Codewords",
        [147, 147, 217],
        lambda run: _weights(_nonzero_codewords(run))[5:].tolist(),
        labels=_weight_labels(5, 7),
    ),
    arithmetic(
        "rs73.array.rows",
        _ARRAY,
        "Rows, by their leaders",
        [49, 1029, 3017],
        lambda run: _rows(),
        labels=_LEADERS,
    ),
    computed(
        "rs73.array.single.w4-w6",
        _ARRAY,
        "One-error rows",
        [735, 5292, 8869],
        lambda run: _interior(run, 1)[4:7].tolist(),
        labels=_weight_labels(4, 6),
    ),
    computed(
        "rs73.array.single.w7",
        _ARRAY,
        "One-error rows: weight 7",
        35182,
        lambda run: int(_interior(run, 1)[7]),
        corrected=10143,
        evidence="Only this value gives the printed total of 25,039.",
    ),
    computed(
        "rs73.array.double.w3-w7",
        _ARRAY,
        "Two-error rows",
        [1470, 19845, 94227, 201978, 208299],
        lambda run: _interior(run, 2)[3:].tolist(),
        labels=_weight_labels(3, 7),
    ),
    arithmetic(
        "rs73.array.totals",
        _ARRAY,
        "Other words in those rows",
        [25039, 525819, 1541687],
        lambda run: [rows * (TABLE_WORDS - 1) for rows in _rows()],
        labels=_LEADERS,
    ),
    arithmetic(
        "rs73.count.six-errors",
        "Section 4.3: testing",
        "Patterns of six errors",
        823543,
        lambda run: _patterns(6),
    ),
]
