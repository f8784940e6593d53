"""Section 4.1.2: the buffer that the report proposes, run as firmware on a live line."""

from math import sqrt

from harness.channels import make_channel
from harness.decoding.decoder import Decoder
from harness.experiments.streams import highest_rate, stream
from harness.papers._common import arithmetic
from harness.papers.claims import Claim, Curve, Plot, Run
from harness.papers.rs73.throughput import CAPACITY, ERROR_RATE, FULL_SEARCH_SECONDS, LINE_RATE, design_point
from harness.papers.tolerance import Measured, Rounded

_WORD_BITS = 21
_BUFFER_WORDS = 616
_CHANNEL = make_channel("symbol", ERROR_RATE)


def _live(run: Run, name: str = "rs73", words: int = _BUFFER_WORDS) -> Decoder:
    return run.decoder(name, live=True, buffer=words)


def _stream_words(run: Run) -> int:
    return 500_000 if run.full else 50_000


def _percent_lost(run: Run, decoder: Decoder, words_a_second: int, words: int) -> float:
    result = stream(decoder, _CHANNEL, words_a_second * _WORD_BITS, words)
    if result.overruns:
        raise RuntimeError("the input routine missed a byte, so the losses are not the buffer's")
    return 100 * result.lost / result.trials


def _doubled(run: Run) -> Measured:
    words = 10 * _stream_words(run)  # so that those left in the buffer at the end hardly count
    lost = _percent_lost(run, _live(run, words=2 * _BUFFER_WORDS), LINE_RATE, words)
    return Measured(lost, detail=f"a line of {words:,} words at 4,600 a second")


def _lossless_rates(run: Run) -> Measured:
    words = _stream_words(run)
    rates = [
        highest_rate(
            _live(run, name), _CHANNEL, words, progress=lambda _, done, total: run.report(done, total)
        )
        for name in ("rs73", "rs73-fast")
    ]
    detail = f"lines of {words:,} words; a line 1% faster loses some"
    return Measured([each.rate // _WORD_BITS for each in rates], detail=detail)


def _two_searches(run: Run) -> Measured:
    searched = design_point(run).searched
    counts = searched[: len(searched) // _BUFFER_WORDS * _BUFFER_WORDS].reshape(-1, _BUFFER_WORDS).sum(axis=1)
    share = float((counts >= 2).mean())
    # Where all n runs agree, the rule of three puts the share within 3/n: three standard errors of 1/n.
    error = sqrt(share * (1 - share) / len(counts)) or 1 / len(counts)
    detail = f"{len(counts):,} runs of {_BUFFER_WORDS} words, with {counts.mean():.1f} searches in the mean"
    return Measured(share, error, detail)


def _loss_curves(run: Run) -> list[Curve]:
    rates = [300, 400, 500, 700, 1000, 1500, 2300, 3000, 3800, LINE_RATE]
    decoders = {
        "rs73, 616 words": _live(run),
        "rs73, 1,232 words": _live(run, words=2 * _BUFFER_WORDS),
        "rs73-fast, 616 words": _live(run, "rs73-fast"),
    }
    curves = [
        Curve(label, rates, [_percent_lost(run, decoder, rate, 2 * _stream_words(run)) for rate in rates])
        for label, decoder in decoders.items()
    ]
    beyond = [CAPACITY, *(rate for rate in rates if rate > CAPACITY)]
    shortfalls = [100 * (1 - CAPACITY / rate) for rate in beyond]
    return [*curves, Curve("by the report's times, with free input", beyond, shortfalls, "dashed")]


_WHERE = "Section 4.1.2: the buffer, at a symbol error rate of 0.01"

CLAIMS = [
    arithmetic(
        "rs73.buffer.size",
        _WHERE,
        "Words that arrive in one whole search",
        Rounded("616"),
        lambda run: FULL_SEARCH_SECONDS * LINE_RATE,
    ),
    arithmetic(
        "rs73.buffer.bytes",
        _WHERE,
        "A buffer for them",
        1.6,
        lambda run: _BUFFER_WORDS * _WORD_BITS / 8 / 1000,
        unit="KB",
        note="That is at 21 bits a word. Our ring gives each word three bytes.",
    ),
    Claim(
        "rs73.buffer.overflow",
        _WHERE,
        "Chance of overflow: two searches in 616",
        2.264e-6,
        _two_searches,
        corrected=0.9999997,
        evidence="The report's formula, with its exponent 164 read as 614, is the chance of exactly two, "
        "which is rare only because more are usual. The correction is for two or more, from its own 0.029.",
    ),
    Claim(
        "rs73.buffer.doubled",
        _WHERE,
        "Words lost with the buffer doubled",
        None,
        _doubled,
        unit="%",
        wording="overflow very rare",
        reason="By the report's own times its line brings ten times what the decoder can do, so any buffer "
        "would lose 90%. Ours loses more: the same CPU must also do the set-up, the input and the output.",
    ),
    Claim(
        "rs73.buffer.lossless",
        _WHERE,
        "Highest rate that 616 words carry",
        None,
        _lossless_rates,
        unit="words/s",
        labels=["rs73", "rs73-fast"],
        note="This counts everything: input, set-up, search and output.",
    ),
]

FIGURES = [
    Plot(
        "rs73.buffer",
        "Words lost at a symbol error rate of 0.01",
        "line rate (words a second)",
        "words lost (%)",
        _loss_curves,
        caption="The real-time program, with the report's two sizes of buffer. It proposes them for a line "
        "of 4,600 words a second, the last point.",
    )
]
