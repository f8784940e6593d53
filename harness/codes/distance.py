"""A code's distance, and its lightest words."""

from functools import lru_cache, reduce
from itertools import combinations, product
from math import comb

import numpy as np

from harness import bits
from harness.bits import Words
from harness.codes.base import Code
from harness.codes.field import GaloisField
from harness.codes.linearity import binary_generator
from harness.codes.matrix import LinearCode
from harness.codes.weights import differences, spectrum

_MOST_LISTED_BITS = 21
_MOST_SYNDROMES = 1_000_000
_LIGHT_WORDS, _LIGHT_SPREAD = 512, 2
_SEARCH_STEPS = 1 << 14  # the rows that a search for light words may reduce


@lru_cache(maxsize=8)
def distance(code: Code) -> int | None:
    """The fewest symbols in which two codewords differ, or None if that is too costly to find.

    A code that has a design distance gives that. One that is not linear is measured from its first word.
    """
    if isinstance(code, LinearCode) and code.design_distance:
        return code.design_distance
    if code.symbol_bits == 1 and (counted := spectrum(code)):
        return min(np.flatnonzero(np.isfinite(counted.words)).tolist()[1:], default=None)
    if code.information_bits <= _MOST_LISTED_BITS:
        weights = (np.count_nonzero(words, axis=1) for _, words in differences(code))
        return min(int(each[each > 0].min(initial=code.n)) for each in weights)
    generator = binary_generator(code)
    return None if generator is None else _by_syndromes(_syndromes(generator, code.symbol_bits))


def correctable(code: Code) -> int | None:
    """The errors that its distance is sure to correct, if that is known."""
    least = distance(code)
    return None if least is None else (least - 1) // 2


def _syndromes(generator: Words, width: int) -> list[list[int]]:
    """For each place in the word, those of its nonzero symbols."""
    columns, syndromes = bits.to_ints(GaloisField().null_space(generator).T).tolist(), []
    for place in range(0, len(columns), width):
        sums = [0]
        for column in columns[place : place + width]:
            sums += [each ^ column for each in sums]
        syndromes.append(sums[1:])
    return syndromes


def _by_syndromes(syndromes: list[list[int]]) -> int | None:
    """Two patterns with one syndrome differ by a codeword, so the lightest such pair gives the distance."""
    lightest = {0: 0}
    for weight in range(1, len(syndromes) + 1):
        if comb(len(syndromes), weight) * len(syndromes[0]) ** weight > _MOST_SYNDROMES:
            break
        sums = []
        for places in combinations(syndromes, weight):
            for parts in product(*places):
                if (syndrome := reduce(int.__xor__, parts)) in lightest:
                    sums.append(weight + lightest[syndrome])
                lightest.setdefault(syndrome, weight)
        if sums:
            return min(sums)
    return None


@lru_cache(maxsize=8)
def light_words(code: Code) -> Words | None:
    """The bits of some hundreds of the lightest nonzero words.

    In a large code they are the best that a short search finds, or None if it is not linear.
    """
    if code.information_bits <= _MOST_LISTED_BITS:
        batches = [_lightest(bits.to_bits(words, code.symbol_bits)) for _, words in differences(code)]
        return _lightest(np.concatenate(batches))
    if (generator := binary_generator(code)) is None:
        return None
    # Each row of a systematic generator is 0 in k - 1 places, so a light word often turns up as one.
    rng, (k, n) = np.random.default_rng(0), generator.shape
    found = [generator, generator[1:] ^ generator[:-1]]
    for _ in range(min(_SEARCH_STEPS // k, _SEARCH_STEPS**2 // (k * k * n))):
        order = rng.permutation(n)
        found.append(_lightest(GaloisField().reduce(generator[:, order], n)[0][:, np.argsort(order)]))
    return _lightest(np.array(list({row.tobytes(): row for rows in found for row in rows}.values())))


def _lightest(words: Words) -> Words:
    weights = words.sum(axis=1, dtype=np.int64)
    order = np.argsort(weights, kind="stable")
    order = order[weights[order] > 0][:_LIGHT_WORDS]
    lightest: Words = words[order[weights[order] <= weights[order[0]] + _LIGHT_SPREAD]]
    return lightest
