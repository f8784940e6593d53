"""Words and figures as every part of the program shows them."""

from collections.abc import Iterable

_MOST_QUOTED = 60  # characters


def plain(text: str) -> str:
    """Spells out control characters, so that the text cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\t" else repr(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    """A user's text for an error message, cut short if it is long."""
    return repr(text if len(text) <= _MOST_QUOTED else text[: _MOST_QUOTED - 3] + "...")


def duration(microseconds: float) -> str:
    if microseconds < 1000:
        return f"{microseconds:.4g} µs"
    return f"{microseconds / 1e3:.6g} ms" if microseconds < 1e6 else f"{microseconds / 1e6:.6g} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def counted_each(counts: Iterable[int], noun: str) -> str:
    """Several counts of one thing: "1 error", "0 or 2 errors", "0 to 3 errors"."""
    *rest, last = sorted(set(counts))
    if not rest:
        return counted(last, noun)
    if len(rest) > 1 and last - rest[0] == len(rest):
        return f"{rest[0]} to {last} {noun}s"
    return f"{', '.join(map(str, rest))} or {last} {noun}s"


def frequency(hertz: float) -> str:
    return f"{hertz / 1e6:g} MHz"
