"""The theory that suits a decoder on a channel: what an ideal decoder of its kind would do."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from emulator.support import counted
from harness.bits import Floats
from harness.channels import Channel, theory
from harness.channels.antipodal import Gaussian
from harness.channels.independent import antipodal, independent
from harness.codes import Code
from harness.codes.convolutional import ConvolutionalCode
from harness.codes.distance import correctable
from harness.codes.linearity import message_taps
from harness.decoding.decoder import Decoder
from harness.decoding.received import Received
from harness.experiments.patterns import Scattered

DETECTION = "detection alone"
_PROBES = (2, 14)  # words, of which the first few nearly always tell

Rates = dict[str, float]  # by the key of a measure, for those that are known


class Reference(NamedTuple):
    label: str
    rates: Callable[[Channel], Rates]


def radius(decoder: Decoder) -> int | None:
    """The most errors that the code is sure to correct and the firmware is seen to. It is 0 for a CRC.

    The result is None if the firmware corrects errors, but the code's distance is unknown or promises none.
    """
    code, rng = decoder.code, np.random.default_rng(0)
    promised = correctable(code) or 0
    for weight, count in product(range(max(promised, 1), 0, -1), _PROBES):
        messages = code.random_messages(rng, count)
        errors, _ = Scattered(code.n, code.symbol_bits, weight, 0).sample(rng, count)
        words = code.encode(messages) ^ errors
        results = decoder.decode_here(Received.hard(words, code.symbol_bits, decoder.soft))
        if (results.correct(messages) & (code.message_of(words) != messages).any(axis=1)).any():
            return weight if promised else None
    return 0


def references(decoder: Decoder, channel: Channel) -> list[Reference]:
    """The most apt comes first. There is none for a channel with memory or erasures."""
    code = decoder.code
    if independent(channel, code) is None:
        return []
    if decoder.soft and antipodal(channel):
        return [
            Reference("union bound for soft maximum likelihood", partial(soft_bound, code)),
            Reference("Shannon limit at this rate", partial(_shannon_limit, code)),
        ]
    likelihood = Reference("union bound for hard maximum likelihood", partial(_hard_bound, code))
    # A convolutional code's decoder corrects far more than the distance promises.
    if isinstance(code, ConvolutionalCode) or (corrected := radius(decoder)) is None:
        return [likelihood]
    shares = theory.bounded_distance(code, corrected)
    label = f"bounded-distance decoding of {counted(corrected, 'error')}" if corrected else DETECTION
    if (message_taps(code).sum(axis=1) != 1).any():  # then one wrong bit spoils several of the message
        del shares["ber"]
    rough = {"ber": shares.pop("ber")} if "ber" in shares and "uer" not in shares else {}
    return [
        Reference(label, partial(_bounded_distance, code, shares)),
        Reference(f"{label}, without miscorrections", partial(_bounded_distance, code, rough)),
        likelihood,
    ]


def uncoded(code: Code, channel: Channel) -> Rates:
    """The message sent bare, in which every error goes undetected."""
    if (digits := independent(channel, code)) is None:
        return {}
    if signalling := antipodal(channel):
        digits = digits._replace(p=signalling.bit_error_rate(1))
    wrong = theory.any_of(code.information_bits // digits.width, digits.p)
    return {"ber": digits.bit_error_rate, "wer": wrong, "uer": wrong}


def _bounded_distance(code: Code, shares: dict[str, Floats], channel: Channel) -> Rates:
    digits = independent(channel, code)
    assert digits is not None
    p = theory.any_of(digits.length // code.n, digits.p)  # of a wrong symbol
    rates = {key: float(theory.binomial(code.n, p) @ each) for key, each in shares.items()}
    if "ber" in rates and p:
        rates["ber"] *= digits.bit_error_rate / p
    return rates


def _hard_bound(code: Code, channel: Channel) -> Rates:
    digits = independent(channel, code)
    if digits is None or digits.width > 1:
        return {}
    return theory.union_bound(code, partial(theory.log_majority_errors, p=digits.p))


def soft_bound(code: Code, channel: Channel) -> Rates:
    signalling = antipodal(channel)
    assert signalling is not None
    return theory.union_bound(code, partial(signalling.log_pair_errors, rate=code.rate))


def _shannon_limit(code: Code, channel: Channel) -> Rates:
    return {"ber": theory.capacity_ber(code.rate, channel.point)} if type(channel) is Gaussian else {}
