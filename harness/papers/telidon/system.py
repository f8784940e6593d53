"""Tables 3.1, 4.1 and 4.2: faults in nine packets with independent errors, by which codes protect them."""

from collections.abc import Callable, Sequence
from math import sqrt
from typing import Any

import numpy as np

from harness.channels import make_channel
from harness.channels.theory import any_of, more_than
from harness.codes.telidon import BLOCK_BITS, BLOCK_BYTES, PREFIX_BYTES
from harness.decoding.tally import Tally
from harness.experiments.runner import ber
from harness.papers._common import arithmetic
from harness.papers.claims import Claim, Curve, Plot, Run
from harness.papers.telidon.bundle import CAPACITY
from harness.papers.telidon.printed import rounded
from harness.papers.tolerance import Measured, Rounded

_PACKETS = 9
_RATES = (0.01, 0.003, 0.001, 0.0003, 0.0001)

ByRate = Callable[[float], float]  # a figure at each bit error rate


def in_prefixes(p: float) -> float:
    return any_of(_PACKETS * PREFIX_BYTES, more_than(1, 8, p))


def in_blocks(p: float) -> float:
    return any_of(_PACKETS, more_than(1, BLOCK_BITS, p))


def in_bundle(p: float) -> float:
    return more_than(CAPACITY, _PACKETS * BLOCK_BYTES, any_of(8, p))


def option_a(p: float) -> float:
    return in_prefixes(p) + (1 - in_prefixes(p)) * in_blocks(p)


def option_b(p: float) -> float:
    return in_prefixes(p) + (1 - in_prefixes(p)) * in_bundle(p)


def _pages(chance: ByRate) -> ByRate:
    """Turns the chance of a fault in nine packets, which are half a page, into pages to a fault."""
    return lambda p: 1 / (2 * chance(p))


def _in_groups(tally: Tally, words: int) -> tuple[float, float]:
    """The chance of a fault among so many words, with its standard error."""
    error = sqrt(tally.wer * (1 - tally.wer) / tally.trials)
    return any_of(words, tally.wer), words * (1 - tally.wer) ** (words - 1) * error


def _emulated_bundles(run: Run) -> Measured:
    tally = ber(
        run.decoder("rs252"), make_channel("bsc", 0.01), 20_000 if run.full else 1500, runner=run.runner
    )
    return Measured(*_in_groups(tally, 1), f"{tally.trials:,} bundles")


def _emulated_pages(run: Run, name: str, words: int, trials: dict[float, int]) -> Measured:
    """So many of the decoder's words make nine packets. `trials` has the words to send at each rate."""
    decoder, scale = run.decoder(name, prefix=True), 20 if run.full else 1
    tallies = [ber(decoder, make_channel("bsc", p), scale * n, runner=run.runner) for p, n in trials.items()]
    groups = [_in_groups(tally, words) for tally in tallies]
    pages, errors = [1 / (2 * p) for p, _ in groups], [error / (2 * p * p) for p, error in groups]
    packets = " and ".join(f"{tally.trials * _PACKETS // words:,}" for tally in tallies)
    return Measured(pages, errors, f"{packets} packets")


def _column(
    name: str, where: str, what: str, printed: dict[float, str], sum_at: ByRate, **facts: Any
) -> Claim:
    """The report's formula again, at each bit error rate that `printed` has a figure for."""
    return arithmetic(
        f"telidon.{name}",
        where,
        what,
        [Rounded(figure) for figure in printed.values()],
        lambda run: [sum_at(p) for p in printed],
        labels=[f"{p:g}" for p in printed],
        **facts,
    )


def _cell(name: str, where: str, what: str, p: float, printed: str, sum_at: ByRate, **facts: Any) -> Claim:
    return arithmetic(
        f"telidon.{name}", where, f"{what} at {p:g}", Rounded(printed), lambda run: sum_at(p), **facts
    )


def _at(figures: str, rates: Sequence[float] = _RATES) -> dict[float, str]:
    return dict(zip(rates, figures.split(), strict=True))


def _curves(run: Run) -> Sequence[Curve]:
    rates = np.geomspace(1e-4, 1e-2, 41).tolist()
    schemes = {"block code": in_blocks, "RS(252,224)": in_bundle, "RS(252,224) and prefixes": option_b}
    return [
        Curve(label, rates, list(map(_pages(chance), rates)), "line") for label, chance in schemes.items()
    ]


CLAIMS = [
    _column(
        "block.fault-pages",
        "Table 3.1",
        "Block code: pages to a fault",
        {1e-3: "2.8", 1e-4: "226"},
        _pages(in_blocks),
    ),
    _cell("rs.fault-pages", "Table 3.1", "RS: pages to a fault", 1e-3, "1.7e8", _pages(in_bundle)),
    _cell(
        "rs.fault-pages.1e-4",
        "Table 3.1",
        "RS: pages to a fault",
        1e-4,
        "2.0e13",
        _pages(in_bundle),
        corrected=Rounded("3.25e22"),
        evidence="This is the report's own formula of Section 3.2, summed over the tail.",
    ),
    _column(
        "system.pages",
        "Table 4.1",
        "Prefix and block code: pages",
        {0.01: ".50", 0.0003: "26", 0.0001: "225"},
        _pages(option_a),
    ),
    Claim(
        "telidon.system.pages.emulated",
        "Table 4.1",
        "Prefix and block code, by firmware",
        [0.66, 2.8],
        lambda run: _emulated_pages(run, "carleton", _PACKETS, {0.003: 100_000, 0.001: 100_000}),
        labels=["0.003", "0.001"],
    ),
    _column(
        "system.pages.option-b",
        "Table 4.1",
        "Prefix and RS: pages",
        _at("399 4414 39692", _RATES[2:]),
        _pages(option_b),
        reason="The last two miss in their last digit. The cause is not known.",
    ),
    Claim(
        "telidon.system.pages.option-b-emulated",
        "Table 4.1",
        "Prefix and RS, by firmware",
        rounded(".56 41"),
        lambda run: _emulated_pages(run, "rs252", 1, {0.01: 1500, 0.003: 12_000}),
        labels=["0.01", "0.003"],
    ),
    _column(
        "system.pages.block",
        "Table 4.1",
        "Block code alone: pages",
        _at(".5 .66 2.8 26 225"),
        _pages(in_blocks),
        reason="The last is cut short, not rounded. Table 3.1 has it as 226.",
    ),
    _column(
        "system.pages.rs",
        "Table 4.1",
        "RS alone: pages",
        _at(".6 420 1.7e8", _RATES[:3]),
        _pages(in_bundle),
        corrected=rounded("0.5665 428.1 1.678e8"),
        evidence="The report's own 1.17e-3 in Table 4.2 contradicts the 420.",
    ),
    arithmetic(
        "telidon.system.pages.rs-rare",
        "Table 4.1",
        "RS alone, at lower rates: pages",
        [1e13, 1e13],
        lambda run: list(map(_pages(in_bundle), _RATES[3:])),
        labels=["0.0003", "0.0001"],
        limit="at least",
    ),
    _column(
        "system.fault-probs",
        "Table 4.2",
        "A fault in nine prefixes",
        _at("1.14e-1 1.11e-2 1.25e-3 1.13e-4 1.26e-5"),
        in_prefixes,
        note="The table labels its first and last rows .001. They are taken to be those of Table 4.1.",
    ),
    _column(
        "system.fault-probs.blocks",
        "Table 4.2",
        "A fault in nine blocks",
        _at("7.58e-1 1.78e-1 1.92e-2 2.21e-3", _RATES[1:]),
        in_blocks,
    ),
    _cell(
        "system.fault-probs.blocks-0.01",
        "Table 4.2",
        "A fault in nine blocks",
        0.01,
        "0.9999933",
        in_blocks,
        corrected=0.9999335,
        evidence="The report's own formula of Section 1.3 gives one 9 fewer.",
    ),
    _column(
        "system.fault-probs.rs-common",
        "Table 4.2",
        "A fault in an RS word",
        {0.01: "0.8829", 0.003: "1.17e-3"},
        in_bundle,
        reason="The first misses in its last digit. The cause is not known.",
    ),
    Claim(
        "telidon.system.fault-probs.rs-emulated",
        "Table 4.2",
        "The same at 0.01, by firmware",
        None,
        _emulated_bundles,
        expected=0.8826,
        evidence="The report's formula, as telidon.system.fault-probs.rs-common sums it.",
    ),
    _cell(
        "system.fault-probs.rs",
        "Table 4.2",
        "A fault in an RS word",
        0.001,
        "2.98e-8",
        in_bundle,
        corrected=2.98e-9,
        evidence="The report's own 1.7e8 pages in Table 4.1 contradict the exponent.",
    ),
    arithmetic(
        "telidon.system.fault-probs.rs-rare",
        "Table 4.2",
        "A fault in an RS word, at lower rates",
        [1e-14, 1e-14],
        lambda run: list(map(in_bundle, _RATES[3:])),
        labels=["0.0003", "0.0001"],
        limit="at most",
    ),
]

FIGURES = [
    Plot(
        "telidon.fault-pages",
        "Pages to a decoding fault with independent errors (Figure 3.2)",
        "bit error rate",
        "pages",
        _curves,
        log_x=True,
        log_y=True,
        caption="The weak prefix code wastes most of the Reed-Solomon code's strength.",
    )
]
