"""Arrays of words: a row for each word, a column for each symbol, highest coefficient first.

Arrays made here are column-major, because numpy is many times faster along thousands of words than
across the few symbols of one.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator import InputError

Words = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]


def blank(count: int, length: int) -> Words:
    return np.zeros((count, length), np.uint8, order="F")


def checked(array: ArrayLike, length: int, symbol_bits: int, what: str) -> Words:
    """A caller's array as words, or an error that says what is wrong with it."""
    form = f"{what} must be rows of {length} integers from 0 to {(1 << symbol_bits) - 1}"
    try:
        words = np.asarray(array)
    except ValueError:
        raise InputError(f"{form}, but the rows differ in length") from None
    if words.ndim == 1:
        words = words.reshape(-1, words.size or length)
    if words.ndim != 2 or words.shape[1] != length:
        raise InputError(f"{form}, not an array of shape {words.shape}")
    if words.size and words.dtype.kind not in "biu":
        raise InputError(f"{form}, not of type {words.dtype}")
    if words.size and ((words.dtype.kind == "i" and words.min() < 0) or int(words.max()) >> symbol_bits):
        raise InputError(f"{form}, but the values run from {words.min()} to {words.max()}")
    return np.asfortranarray(words, np.uint8)


def from_ints(numbers: Iterable[int] | NDArray[np.integer[Any]], length: int, symbol_bits: int = 1) -> Words:
    """The words whose digits, in base 2**symbol_bits, spell these numbers."""
    bits = length * symbol_bits
    if bits > 64:
        size = -(-bits // 8)
        data = np.frombuffer(b"".join(int(number).to_bytes(size) for number in numbers), np.uint8)
        return regroup(data.reshape(-1, size), 8, symbol_bits, length)
    values = np.asarray(numbers if isinstance(numbers, np.ndarray) else list(numbers), "<u8")
    octets = np.ascontiguousarray(values).view(np.uint8).reshape(-1, 8)[:, -(-bits // 8) - 1 :: -1]
    return regroup(octets, 8, symbol_bits, length)


def to_ints(words: Words, symbol_bits: int = 1) -> NDArray[Any]:
    """Each word as a number: int64, or Python integers if the words have more than 63 bits."""
    bits = words.shape[1] * symbol_bits
    octets = regroup(words, symbol_bits, 8, -(-bits // 8))
    if bits > 63:
        return np.array([int.from_bytes(row.tobytes()) for row in octets], object)
    numbers = np.zeros(len(words), np.int64)
    for column in octets.T:
        numbers <<= 8
        numbers |= column
    return numbers


def regroup(words: Words, old_bits: int, new_bits: int, length: int) -> Words:
    """The same numbers as `length` symbols of another width, padded or cut at the high end."""
    if old_bits == new_bits and length == words.shape[1]:
        return words
    words = np.asfortranarray(words)
    result = blank(len(words), length)
    bit, end = 0, min(words.shape[1] * old_bits, length * new_bits)
    while bit < end:
        (source, down), (target, up) = divmod(bit, old_bits), divmod(bit, new_bits)
        width = min(old_bits - down, new_bits - up)
        result[:, -1 - target] |= ((words[:, -1 - source] >> down) & ((1 << width) - 1)) * np.uint8(1 << up)
        bit += width
    return result


def to_bits(words: Words, symbol_bits: int) -> Words:
    return regroup(words, symbol_bits, 1, words.shape[1] * symbol_bits)


def from_bits(bits: Words, symbol_bits: int) -> Words:
    return regroup(bits, 1, symbol_bits, bits.shape[1] // symbol_bits)


def random_bytes(rng: np.random.Generator, count: int) -> Words:
    return rng.bit_generator.random_raw(-(-count // 8)).astype("<u8", copy=False).view(np.uint8)[:count]


def random_words(rng: np.random.Generator, count: int, length: int, symbol_bits: int) -> Words:
    size = -(-length * symbol_bits // 8)
    return regroup(random_bytes(rng, size * count).reshape(size, count).T, 8, symbol_bits, length)


def symbol_noun(symbol_bits: int) -> str:
    return "bit" if symbol_bits == 1 else "symbol"


def positions(flags: NDArray[Any]) -> list[int]:
    """The positions, lowest first, at which one word is not zero."""
    return [int(position) for position in np.flatnonzero(flags[::-1])]
