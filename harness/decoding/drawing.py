"""Trials drawn at random, for a user who gives no word or only a number of errors."""

from typing import NamedTuple

import numpy as np

from emulator import InputError
from emulator.support import check_seed, counted
from harness import bits
from harness.bits import Words, symbol_noun
from harness.codes.distance import distance as distance_of
from harness.decoding.decoder import Decoder
from harness.decoding.notation import abridged
from harness.decoding.positions import given_trials, with_flips
from harness.decoding.received import Received
from harness.decoding.results import Status

MOST_BY_DEFAULT = 3  # errors: more would only make the walk through them longer
_DRAWS, _CYCLES_TO_CHOOSE = 8, 30_000


class Drawn(NamedTuple):
    received: Received
    sent: Words | None  # a message for each word, if that is known
    account: str  # what was drawn, in words; empty if nothing was


def drawn_trials(
    decoder: Decoder,
    words: list[str],
    message: str | None,
    flip: str | None,
    erase: str | None,
    errors: int | None,
    seed: int,
) -> Drawn:
    """As `given_trials`, with `errors` more wrong symbols in each word.

    With no word and no message, the message is random. If no errors are asked for either, it gets as many
    as the code can correct, up to three.
    """
    check_seed(seed)
    code, rng = decoder.code, np.random.default_rng(seed)
    is_random = not words and message is None
    if is_random:
        (message,) = decoder.notation.messages(code.random_messages(rng, 1))
    clean, _ = given_trials(decoder, words, message, None, None)
    received, trials = given_trials(decoder, words, message, flip, erase)
    sent = trials.messages if trials else None
    taken = clean.words != received.words
    if received.erasures is not None:
        taken |= received.erasures
    distance = (distance_of(code) or code.n) if is_random or errors else 0
    if errors is not None:
        received = _with_errors(decoder, received, taken, errors, distance, rng)
    elif is_random and sent is not None and not flip:
        count = min(max(distance - 1 - int(taken.sum()), 0) // 2 if distance > 2 else 1, MOST_BY_DEFAULT)
        count = min(count, int((~taken).sum()))
        draws = [_with_errors(decoder, received, taken, count, distance, rng) for _ in range(_DRAWS)]
        received = _hardest_corrected(decoder, draws, sent)
    if not is_random and (errors is None or len(received) > 1):
        return Drawn(received, sent, "")
    wrong = bits.positions(clean.words[0] != received.words[0])
    what = counted(len(wrong), f"wrong {symbol_noun(code.symbol_bits)}")
    what += f" at {','.join(map(str, wrong))}" if wrong else ""
    if is_random:
        what = f"message {abridged(str(message))}, with {what}"
    return Drawn(received, sent, f"seed {seed} drew {what}")


def _with_errors(
    decoder: Decoder,
    received: Received,
    taken: bits.Flags,
    count: int,
    distance: int,
    rng: np.random.Generator,
) -> Received:
    """A code that cannot correct a whole symbol gets one wrong bit in each, and any other code any value."""
    width, room = decoder.code.symbol_bits, int((~taken).sum(axis=1).min())
    if not 0 <= count <= room:
        raise InputError(f"this word has room for 0 to {room} errors, not {count}").concerning("errors")
    errors = np.zeros_like(received.words)
    for row, flags in zip(errors, taken, strict=True):
        values = rng.integers(1, 1 << width, count) if distance > 2 else 1 << rng.integers(width, size=count)
        row[rng.choice(np.flatnonzero(~flags), count, replace=False)] = values
    return with_flips(decoder, received, bits.to_bits(errors, width))


def _hardest_corrected(decoder: Decoder, draws: list[Received], sent: Words) -> Received:
    """The slowest shows the most of the algorithm. Error trapping misses some, so the firmware is asked."""
    best, most, spent = draws[0], 0, 0
    for received in draws:
        results = decoder.decode_here(received)
        if results.status[0] > Status.FAILED:  # it hangs or crashes, which is what the user has come to see
            return received
        spent += (cycles := int(results.call_cycles[0]))
        if cycles > most and results.status[0] == Status.OK and results.correct(sent)[0]:
            best, most = received, cycles
        if most and spent > _CYCLES_TO_CHOOSE:
            break
    return best
