"""The words of a comparison, and each decoder's run over them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from emulator import InputError
from harness.decoding.decoder import Decoder
from harness.decoding.reading import FILE_COLUMNS, parse_block
from harness.decoding.received import Received, Trials
from harness.decoding.tally import Tally
from harness.decoding.wordfile import read_blocks
from harness.experiments.jobs import Job
from harness.experiments.runner import Runner
from harness.progress import Notice, Progress

_SAMPLES = 8


@dataclass
class Timing:
    """What one decoder has done with the words so far."""

    tally: Tally = field(default_factory=Tally)
    is_marked: bool = True  # the messages that were sent are known
    samples: list[tuple[int, Received]] = field(default_factory=list)

    def note(self, cycles: int, word: Received) -> None:
        """Keeps the slowest few words that differ in time, and so in their path through the program."""
        kept = dict(self.samples) | {cycles: word}
        self.samples = [(each, kept[each]) for each in sorted(kept, reverse=True)[:_SAMPLES]]


def share_a_code(decoders: Sequence[Decoder]) -> bool:
    def signature(decoder: Decoder) -> tuple[str, bytes]:
        code = decoder.code
        return str(code), code.encode(code.random_messages(np.random.default_rng(0), 64)).tobytes()

    return len(set(map(signature, decoders))) == 1


def run_jobs(jobs: Sequence[Job], workers: int | None, label: str, report: Progress) -> Timing:
    timing, total = Timing(), sum(job.total for job in jobs)
    runner = Runner(workers, progress=lambda _, done, __: report(label, timing.tally.trials + done, total))
    for job in jobs:
        tally = runner.run(job)
        timing.tally += tally
        for number in {0, tally.slowest or 0}:
            word = job.trial(number).received
            timing.note(int(job.decoder.decode_here(word).call_cycles[0]), word)
    return timing


def run_file(
    decoders: Sequence[Decoder], path: Path, workers: int | None, report: Progress, notice: Notice
) -> list[Timing]:
    """The file is read once, since it may be standard input."""
    timings = [Timing() for _ in decoders]
    for block in read_blocks(path, FILE_COLUMNS, notice):
        for decoder, timing in zip(decoders, timings, strict=True):
            words, sent = parse_block(decoder, block)
            results = decoder.decode(words, workers=workers)
            messages = results.messages if sent is None else sent
            timing.tally += results.tally(Trials(messages, decoder.code.encode(messages), results.received))
            timing.is_marked &= sent is not None
            for row in {0, int(results.call_cycles.argmax())}:
                timing.note(int(results.call_cycles[row]), results.received[[row]])
        report("words", timings[0].tally.trials, None)
    if not timings[0].tally.trials:
        raise InputError("the input holds no words")
    return timings
