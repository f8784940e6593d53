"""Every error pattern through the firmware, and what an ideal decoder would make of them."""

from dataclasses import dataclass

import numpy as np

from harness import bits
from harness.bits import Counts, Flags
from harness.codes import Code
from harness.decoding.decoder import Decoder
from harness.decoding.results import Results, Status
from harness.papers.claims import Run, shared

FITTED_SETS = "The (15,5) check sets are not printed, and were chosen because they give Figure 3.12."


@dataclass(frozen=True)
class Outcomes:
    """Row e of each array is for the error pattern whose bit i is set if position i is wrong."""

    results: Results
    wrong_digits: Counts  # of the message, in the same form

    @property
    def flagged(self) -> Flags:
        return np.equal(self.results.status, Status.FAILED)

    @property
    def corrected(self) -> Flags:
        return np.equal(self.results.status, Status.OK) & np.equal(self.wrong_digits, 0)


def every_pattern(run: Run, /, **options: object) -> Outcomes:
    return _outcomes(run, run.decoder("majority", **options))


@shared
def _outcomes(run: Run, decoder: Decoder) -> Outcomes:
    """Each pattern meets a random codeword, so a count that depended on the codeword would not come out."""
    code = decoder.code
    sent = code.random_messages(np.random.default_rng(0), 1 << code.n)
    results = decoder.decode(code.encode(sent) ^ code.from_ints(np.arange(1 << code.n)), workers=run.workers)
    return Outcomes(results, bits.to_ints(results.messages ^ sent))


def by_weight(chosen: Flags) -> list[int]:
    """How many of the chosen patterns have each weight, from 0 to the heaviest."""
    return [int(count) for count in np.bincount(np.bitwise_count(np.flatnonzero(chosen)))]


def corrected_by_weight(run: Run, **options: object) -> list[int]:
    return by_weight(every_pattern(run, **options).corrected)


def _distances(code: Code) -> Counts:
    """The distance from each word to the nearest codeword."""
    words = np.arange(1 << code.n)
    nearest = np.full(len(words), code.n)
    for codeword in bits.to_ints(code.encode(code.all_messages())):
        np.minimum(nearest, np.bitwise_count(words ^ codeword), out=nearest)
    return nearest


def standard_array(code: Code) -> list[int]:
    """The cosets by the weight of their leader."""
    return [int(count) >> code.k for count in np.bincount(_distances(code))]
