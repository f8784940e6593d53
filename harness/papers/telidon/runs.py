"""Runs of the firmware that several tables draw on."""

import numpy as np

from harness.bits import Flags, Words
from harness.decoding.decoder import Decoder
from harness.decoding.results import Status
from harness.decoding.tally import Tally
from harness.experiments.runner import sweep
from harness.papers.claims import Run, shared


@shared
def every_pattern(run: Run, code: str, errors: int, style: str = "tuned") -> Tally:
    """Tries each pattern of so many wrong bits, on a random block."""
    return sweep(run.decoder(code, style=style), errors=errors, runner=run.runner)


def outcomes(run: Run, decoder: Decoder, errors: Words) -> tuple[Flags, Flags]:
    """Finds which of these patterns, laid on one codeword, are corrected, and which miscorrected."""
    sent = decoder.code.random_messages(np.random.default_rng(0), 1)
    results = decoder.decode(errors ^ decoder.code.encode(sent), workers=run.workers)
    correct = results.correct(sent)
    return correct, (results.status == Status.OK) & ~correct


def solid_runs(word_bits: int, length: int, starts: range) -> Words:
    """For each start, a row of bits with `length` ones from there on."""
    into_run = np.arange(word_bits) - np.array(starts)[:, None]
    return np.asarray((into_run >= 0) & (into_run < length), np.uint8)
