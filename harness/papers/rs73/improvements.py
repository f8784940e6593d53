"""The improvements that the report proposes but does not time, and how far the same chips can go."""

from dataclasses import dataclass
from functools import partial
from math import sqrt

import numpy as np

from harness.bits import Counts
from harness.experiments.sweeps import Sweep
from harness.papers._common import computed, proven
from harness.papers.claims import Claim, Curve, Plot, Run, shared
from harness.papers.rs73.runs import (
    ERASURES_ONLY,
    TABLE_WORDS,
    decode,
    table_two,
    words_visited,
)
from harness.papers.tolerance import Measured


def _visits(run: Run, erased: tuple[int, ...], wrong: int | None = None, **options: object) -> Counts:
    """Table words tried for each codeword, with each of the seven errors in symbol `wrong` if it is given."""
    code = run.decoder("rs73").code
    words = code.encode(code.all_messages())
    if wrong is not None:
        words = np.repeat(words, 7, axis=0)
        words[:, -1 - wrong] ^= np.tile(np.arange(1, 8, dtype=np.uint8), TABLE_WORDS)
    return words_visited(decode(run, words, erased, **options))


def _worst_cases(run: Run) -> list[int]:
    return [int(_visits(run, erased, entry="zeroed").max()) for erased in ((4,), (5,))]


def _entries_beyond(run: Run) -> Measured:
    """With symbol 6 right, only an entry beyond the right word leaves the 64 words that share that symbol."""
    visits = _visits(run, (4,), wrong=5, entry="zeroed")
    return Measured(
        int((visits > 64).sum()), detail=f"of {len(visits):,} words with symbol 4 erased and 5 wrong"
    )


def _symbol6_saving(run: Run) -> float:
    """Against a guess that is equally often each of the eight values."""
    code = run.decoder("rs73").code
    means = []
    for guess in range(8):
        words = code.encode(code.all_messages())
        words[:, 0] = guess
        means.append(words_visited(decode(run, words, (6,))).mean())
    return float(np.mean(means) - means[0])


def _visits_with_wrong_guesses(entry: str, run: Run) -> Measured:
    decoder = run.decoder("rs73", erased="wrong", entry=entry)
    samples = []
    for kind in ERASURES_ONLY:
        trials = Sweep(decoder, *kind, messages="all", patterns=64 if run.full else 8).trials()
        samples.append(words_visited(decoder.decode(trials.received, workers=run.workers)))
    return Measured([each.mean() for each in samples], [each.std() / sqrt(len(each)) for each in samples])


@dataclass(frozen=True)
class Cost:
    """The cost of one way of decoding the words of Table II, from entry through return."""

    rom_bytes: int
    mean: float
    worst: int
    wrong: int

    def __str__(self) -> str:
        return (
            f"{self.rom_bytes:,} bytes of ROM; {self.mean:,.0f} cycles in the mean, {self.worst:,} at worst"
        )


@shared
def cost(run: Run, /, name: str = "rs73", **options: object) -> Cost:
    total = table_two(run, name, **options)
    rom_bytes = run.decoder(name, **options).firmware.rom_bytes
    return Cost(rom_bytes, total.call_cycles.mean, total.call_cycles.max, total.word_errors)


def _cyclic(run: Run) -> Cost:
    return cost(run, table="cyclic", erased="wrong")


def _cyclic_slowdown(run: Run) -> Measured:
    return Measured(_cyclic(run).mean / cost(run).mean, detail=str(_cyclic(run)))


def _speedup(run: Run, other: Cost, worst: bool = False) -> Measured:
    search = cost(run)
    return Measured(search.worst / other.worst if worst else search.mean / other.mean, detail=str(other))


def _four_symbols(run: Run) -> Cost:
    return cost(run, table="four-symbols", erased="wrong")


def _fast(run: Run) -> Cost:
    return cost(run, "rs73-fast", erased="wrong")


def _all_wrong(run: Run) -> Measured:
    wrong = sum(each.wrong for each in (_cyclic(run), _four_symbols(run), _fast(run), cost(run, "rs73-fast")))
    return Measured(
        wrong, detail="all of Table II with erased symbols corrupted; rs73-fast also with them true"
    )


def _cost_curves(run: Run) -> list[Curve]:
    costs = {
        "table search": cost(run),
        "one word per cyclic class": _cyclic(run),
        "four symbols a word": _four_symbols(run),
        "rs73-fast": _fast(run),
    }
    return [Curve(name, [c.rom_bytes], [c.mean], "points", [c.mean], [c.worst]) for name, c in costs.items()]


_ENTRY = "Section 4.4: entering the table with erased symbols 4 and 5 as zero"
_TABLES = "Sections 2.2.1 and 4.4: other tables, on the words of Table II"
_FAST = "The report only says that others did far better. This is rs73-fast, on the same three EPROMs."
_MEAN_VISITS = {
    "without": ("received", [110.714, 183.857, 227.743, 249.686]),
    "with": ("zeroed", [42.071, 83.143, 124.214, 165.286]),
}

CLAIMS = [
    Claim(
        "rs73.fix.worst-case",
        _ENTRY,
        "Most words tried, one symbol erased",
        [8, 64],
        _worst_cases,
        labels=["symbol 4", "symbol 5"],
        limit="at most",
    ),
    Claim(
        "rs73.fix.no-full-search",
        _ENTRY,
        "Entries beyond the word, symbol 6 right",
        0,
        _entries_beyond,
        wording="never",
        is_reading=True,
        corrected=1792,
        evidence="The report's three conditions allow symbol 4 to be erased and symbol 5 wrong. Half of "
        "those 512 × 7 errors raise symbol 5, and so enter the table beyond the right word.",
    ),
    Claim(
        "rs73.fix.symbol6",
        _ENTRY,
        "Words saved by zeroing symbol 6",
        0,
        _symbol6_saving,
        wording="no saving",
        is_reading=True,
        fitted="The guess for the erased symbol was taken to be uniform, for which the statement holds.",
    ),
    *(
        Claim(
            f"rs73.fix.{word}",
            _ENTRY,
            f"Mean words tried {word} it, guesses wrong",
            None,
            partial(_visits_with_wrong_guesses, entry),
            labels=[f"{erasures} erased" for _, erasures in ERASURES_ONLY],
            expected=means,
            evidence="Counted by test_the_expected_visits_are_the_means_over_every_wrong_guess.",
            note="The report proposes this test, but did not run it.",
        )
        for word, (entry, means) in _MEAN_VISITS.items()
    ),
    Claim(
        "rs73.tables.cyclic",
        _TABLES,
        "One word per cyclic class: mean time",
        None,
        _cyclic_slowdown,
        unit="times",
        wording="slower",
    ),
    computed(
        "rs73.tables.four-symbols.rom",
        _TABLES,
        "Four symbols a word: ROM",
        None,
        lambda run: _four_symbols(run).rom_bytes / cost(run).rom_bytes,
        unit="times",
        wording="smaller",
    ),
    Claim(
        "rs73.tables.four-symbols.worst",
        _TABLES,
        "Four symbols a word: worst-case speed",
        None,
        lambda run: _speedup(run, _four_symbols(run), worst=True),
        unit="times",
        wording="faster",
    ),
    Claim(
        "rs73.fast.mean",
        _TABLES,
        "Syndrome tables: mean speed",
        None,
        lambda run: _speedup(run, _fast(run)),
        unit="times",
        note=_FAST,
    ),
    Claim(
        "rs73.fast.worst",
        _TABLES,
        "Syndrome tables: worst-case speed",
        None,
        lambda run: _speedup(run, _fast(run), worst=True),
        unit="times",
        note=_FAST,
    ),
    Claim("rs73.tables.correct", _TABLES, "Words that these three decode wrongly", None, _all_wrong),
    proven(
        "rs73.fast.proven",
        _TABLES,
        "Syndrome tables: all of 2t + s ≤ 4",
        lambda run: [run.decoder("rs73-fast")],
    ),
]

FIGURES = [
    Plot(
        "rs73.tables",
        "Bytes against cycles: four (7,3) decoders",
        "ROM (bytes)",
        "cycles a word",
        _cost_curves,
        log_y=True,
        caption="Means over the words of Table II, entry through return. Each bar rises to the worst case.",
    )
]
