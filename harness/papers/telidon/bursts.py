"""Table 2.3.1, the chance that one burst deceives a decoder, and the block-burst model that builds on it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from harness import bits
from harness.channels.block_burst import BlockBurst
from harness.codes.telidon import BLOCK_BITS
from harness.papers._common import computed
from harness.papers.claims import Claim, Curve, Plot, Run, shared
from harness.papers.telidon.exact import CODES, error_chance, mean_burst_error, pages
from harness.papers.telidon.runs import outcomes
from harness.papers.tolerance import Measured, Rounded

_LONGEST_EMULATED = 16
_FIRST_START = 96  # any byte boundary away from the ends gives the same counts
_BATCH = 1 << 16
_RATE = 1e-3
_COUNTED = "This is a count of all such bursts, and the same count gives the table's neighbouring entries."


@shared
def _emulated(run: Run, code: str, length: int) -> float:
    """Every pattern of the burst, at each of the eight offsets in a byte."""
    patterns, wrong = bits.from_ints(np.arange(1 << length), length), 0
    starts = range(_FIRST_START, _FIRST_START + 8)
    together = max(1, _BATCH >> length)
    for first in range(0, len(starts), together):
        group = starts[first : first + together]
        errors = bits.blank(len(group) << length, BLOCK_BITS)
        for index, start in enumerate(group):
            errors[index << length : (index + 1) << length, start : start + length] = patterns
        wrong += int(outcomes(run, run.decoder(code), errors)[1].sum())
    return wrong / (len(starts) << length)


def _chances(run: Run, codes: Sequence[str], lengths: Sequence[int]) -> Measured:
    if max(lengths) > _LONGEST_EMULATED:
        return Measured([mean_burst_error(code, length) for code in codes for length in lengths])
    detail = f"all {len(codes) * sum(8 << length for length in lengths):,} bursts"
    return Measured([_emulated(run, code, length) for code in codes for length in lengths], detail=detail)


def _row(
    name: str,
    what: str,
    codes: Sequence[str],
    printed: dict[int, float],
    corrected: list[float] | None = None,
    **facts: Any,
) -> Claim:
    return Claim(
        f"telidon.burst.error-table{name}",
        "Table 2.3.1",
        what,
        list(printed.values()) * len(codes),
        partial(_chances, codes=codes, lengths=list(printed)),
        labels=[f"{code.upper()} {b}" if codes[1:] else f"{b} bits" for code in codes for b in printed],
        basis="computed" if max(printed) > _LONGEST_EMULATED else "emulated",
        corrected=corrected and corrected * len(codes),
        **facts,
    )


def _pages_to_error(code: str, bad: float, lengths: str) -> float:
    return pages(error_chance(code, BlockBurst(_RATE, bad, lengths)))


def _channel_a(run: Run) -> str:
    calm, bursty = (_pages_to_error("product", bad, "5..8") for bad in (1e-5, 1e-2))
    return "fewer" if bursty > calm else "more"


def _burst_curves(run: Run) -> Sequence[Curve]:
    lengths = range(3, 51)
    return [Curve(code.upper(), lengths, [mean_burst_error(code, b) for b in lengths]) for code in CODES]


def _block_burst_curves(run: Run) -> Sequence[Curve]:
    shares = np.geomspace(1e-6, 2e-2, 20).tolist()
    return [
        Curve(
            f"{code.upper()}, bursts of {lengths}",
            shares,
            [_pages_to_error(code, bad, lengths) for bad in shares],
            style,
        )
        for code in CODES
        for lengths, style in _DISTRIBUTIONS.items()
    ]


_DISTRIBUTIONS: dict[str, Literal["line", "dashed"]] = {"5..8": "line", "9..20": "dashed"}
_PRODUCT, _CARLETON = ["product"], ["carleton"]

CLAIMS = [
    _row(
        "",
        "PRODUCT, bursts of 3 to 11 bits",
        _PRODUCT,
        {**dict.fromkeys(range(3, 9), 0), 9: 0.0137, 10: 0.0213, 11: 0.0251},
        reason="The entry for 10 bits is cut short, not rounded.",
    ),
    _row(
        ".carleton",
        "CARLETON, 3 to 7 and 9 bits",
        _CARLETON,
        {3: 0, 4: 0, 5: 0.00781, 6: 0.00781, 7: 0.00586, 9: 0.0237},
    ),
    _row(
        ".carleton-8-10-11",
        "CARLETON, 8, 10 and 11 bits",
        _CARLETON,
        {8: 0.00122, 10: 0.0309, 11: 0.0251},
        [0.01221, 0.02747, 0.02734],
        evidence=_COUNTED,
        note="The first has lost a place. The codes share a column from 11 bits, but agree only from 12.",
    ),
    _row(".13-15", "Both codes, 13 to 15 bits", CODES, {13: 0.0271, 14: 0.0268, 15: 0.0261}),
    _row(
        ".12-16",
        "Both codes, 12 and 16 bits",
        CODES,
        {12: 0.0257, 16: 0.0257},
        [0.02673, 0.02525],
        evidence=_COUNTED,
    ),
    _row(
        ".17-50",
        "Both codes, 17 to 50 bits but 40",
        CODES,
        {
            17: 0.0243,
            18: 0.0233,
            19: 0.0223,
            20: 0.0213,
            25: 0.0161,
            30: 0.0123,
            35: Rounded("0.0090"),
            45: 0.0047,
            50: 0.0033,
        },
    ),
    _row(
        ".40",
        "Both codes, 40 bits",
        CODES,
        {40: 0.0066},
        reason="The last digit is one too high. The cause is not known.",
    ),
    computed(
        "telidon.blockburst.curves",
        "Section 2.4",
        "Channel A, burstier: PRODUCT's errors",
        "fewer",
        _channel_a,
        note="The report only plots its distributions of burst lengths. Channel A is taken here as uniform"
        " over its stated 5 to 8 bits.",
    ),
]

FIGURES = [
    Plot(
        "telidon.burst-errors",
        "Decoding errors from one burst (Figure 2.3.1)",
        "burst length (bits)",
        "probability of a decoding error",
        _burst_curves,
    ),
    Plot(
        "telidon.block-burst",
        "The block-burst model at a bit error rate of 0.001 (Figure 2.4.2)",
        "share of blocks with a burst",
        "pages to a decoding error",
        _block_burst_curves,
        log_x=True,
        log_y=True,
        caption="Lengths are uniform. 5 to 8 bits is the report's channel A; 9 to 20 stands in for B and C.",
    ),
]
