"""A decoder's word and variables. Under a digit, ^ marks an error and ? an erasure."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from emulator.support import counted
from harness import bits
from harness.bits import Words, symbol_noun
from harness.debugging.algorithm import spell_variable
from harness.debugging.commands.styled import BAD, CHANGED, GOOD, KEY, NAME, QUIET, Styled
from harness.debugging.commands.views import flow, safe, setting
from harness.debugging.session import Session
from harness.debugging.targets import DecoderTarget, StreamTarget, WordTarget
from harness.decoding.decoder import Decoder
from harness.decoding.notation import Notation, abridged
from harness.decoding.positions import marked_word
from harness.decoding.received import Received
from harness.decoding.results import Status

BASES = {2: "binary", 8: "octal", 16: "hex"}
_MARGIN = 9
_MOST_BITS_SHOWN = 40
_MOST_NAMED = 6  # positions of errors
_MOST_DIGITS_IN_BITS = 2


class Row(NamedTuple):
    label: str
    digits: str
    marks: str
    note: Styled


def word(session: Session, width: int, is_pane: bool = False) -> list[Styled]:
    """A pane is short, so it has the variables first, and omits a current word that is as received."""
    target = session.target
    if not isinstance(target, WordTarget):
        return [Styled("this is no decoder, so it has no word", QUIET)]
    decoder = target.decoder
    notation = Notation(decoder.code, BASES[session.base]) if session.base in BASES else decoder.notation
    variables, heading = _variables(session, width), []
    if isinstance(target, DecoderTarget):
        rows = _call_rows(target, notation)
        if is_pane and rows[-1].label == "current" and rows[-1].digits == rows[-2].digits:
            rows.pop()
    else:
        assert isinstance(target, StreamTarget)
        if (block := target.excerpt.block) is None:
            return [Styled("the line has ended, and no block is waiting", QUIET), *variables]
        trial = target.excerpt.trial(block)
        rows = _rows(decoder, notation, trial.received, trial.messages)
        heading = [Styled(f"block {block:,} is the next to leave", KEY)]
    if _MARGIN + len(rows[-1].digits) <= width:
        words, stretches = _whole(rows, width), []
    else:
        words = [Styled().append(row.label.ljust(_MARGIN), NAME).append(row.note) for row in rows if row.note]
        stretches = _stretches(rows, width, partial(_heading, decoder, notation))
    if is_pane:
        return [*heading, *variables, *words, *stretches]
    return [*heading, *words, *variables, *stretches]


def step(session: Session) -> list[Styled]:
    """The step that the algorithm is in, if decoder.toml names any."""
    target = session.target
    if not session.algorithm.steps:
        return []
    if isinstance(target, DecoderTarget) and target.has_returned:
        return [Styled.assemble(("done: ", KEY), verdict(target))]
    if session.is_running or (present := session.algorithm.present_step()) is None:
        return [Styled("running" if session.is_running else "in no step of the algorithm", QUIET)]
    return [Styled.assemble(safe(f"{present.name}: ", KEY), safe(present.sentence))]


def steps(session: Session) -> list[Styled]:
    """Every step, with how often it has begun."""
    present, hits = session.algorithm.present_step(), session.machine.profile.hits

    def begun(addresses: frozenset[int]) -> int:
        return sum(hits[at] for at in addresses) + session.timeline.stands_at(addresses)

    wide = max(len(each.name) for each in session.algorithm.steps)
    return [
        Styled.assemble(
            f"{'=>' if each is present else '  '} {begun(each.addresses):>4,} ",
            safe(f"{each.name:<{wide}}  ", KEY),
            safe(each.sentence),
        )
        for each in session.algorithm.steps
    ]


def _variables(session: Session, width: int) -> list[Styled]:
    """One that has not been read yet, or cannot be during a run, is a dash. A long one is wrapped."""
    algorithm, items = session.algorithm, []
    live = algorithm.live_values()
    readings = {} if session.is_running else algorithm.last_readings()
    for name, variable in algorithm.variables.items():
        if name in live:
            value, is_new = live[name], live[name] != session.previous_values.get(name)
        elif name in readings:
            value, cycle = readings[name]
            is_new = cycle - session.timeline.origin > session.previous_cycles
        else:
            items.append(setting(name, "-"))
            continue
        text, room = spell_variable(variable, value, session.base), max(width - len(name) - 2, 8) // 2 * 2
        items.append(setting(name, text[: room + 1], is_new))  # the sign of the base, and whole bytes
        for start in range(room + 1, len(text), room):
            items.append(Styled(" " * (len(name) + 2)).append(text[start:][:room], CHANGED if is_new else ""))
    return flow(items, width)


def _marked(
    decoder: Decoder, notation: Notation, word: Words, other: Words | None, received: Received | None = None
) -> tuple[str, str]:
    """A short binary word is followed by its bits, and marked there."""
    if not _shows_bits(decoder, notation):
        return marked_word(notation, word, other, received)
    (digits,) = notation.words(word)
    in_bits, marks = marked_word(Notation(decoder.code, "binary"), word, other, received)
    return f"{digits}  {in_bits}", " " * (len(digits) + 2) + marks


def _shows_bits(decoder: Decoder, notation: Notation) -> bool:
    return decoder.code.symbol_bits == 1 and notation.digit_bits > 1 and decoder.code.n <= _MOST_BITS_SHOWN


def _tally(decoder: Decoder, differences: Words, what: str) -> str:
    """The positions are named too, unless the marks under a short word of symbols show them at a glance."""
    code, positions = decoder.code, bits.positions(differences[0] != 0)
    text = f"{counted(len(positions), symbol_noun(code.symbol_bits))} {what}"
    if 0 < len(positions) <= _MOST_NAMED and (code.symbol_bits == 1 or code.n > _MOST_BITS_SHOWN):
        return f"{text}: {','.join(map(str, positions))}"
    return text


def _digits_in_bits(decoder: Decoder, notation: Notation, sent: Words, received: Words) -> str:
    """A binary word that is too long to be shown in bits has its few wrong digits shown so."""
    if decoder.code.symbol_bits > 1 or notation.digit_bits == 1 or _shows_bits(decoder, notation):
        return ""
    width, pairs = notation.digit_bits, zip(*notation.words(np.vstack([sent, received])), strict=True)
    changes = [
        f"{int(old, 16):0{width}b} became {int(new, 16):0{width}b}" for old, new in pairs if old != new
    ]
    return f" ({', '.join(changes)})" if 0 < len(changes) <= _MOST_DIGITS_IN_BITS else ""


def _rows(decoder: Decoder, notation: Notation, received: Received, message: Words | None) -> list[Row]:
    sent = None if message is None else decoder.code.encode(message)
    erased = np.zeros(received.words.shape, bool) if received.erasures is None else received.erasures
    rows, damage = [], []
    if sent is not None and message is not None:
        note = Styled(f"message {abridged(notation.messages(message)[0])}", QUIET)
        rows.append(Row("sent", _marked(decoder, notation, sent, None)[0], "", note))
        wrong = _tally(decoder, (received.words ^ sent) * ~erased, "wrong")
        damage.append(wrong + _digits_in_bits(decoder, notation, sent, received.words))
    if decoder.soft:
        indent = len(notation.words(received.words)[0]) + 2 if _shows_bits(decoder, notation) else 0
        rows.append(Row("levels", " " * indent + decoder.notation.received(received)[0], "", Styled()))
    if erased.any():
        damage.append(f"{int(erased.sum())} erased")
    rows.append(
        Row(
            "received",
            *_marked(decoder, notation, received.words, sent, received),
            Styled(", ".join(damage), QUIET),
        )
    )
    return rows


def _call_rows(target: DecoderTarget, notation: Notation) -> list[Row]:
    decoder, received = target.decoder, target.received
    rows = _rows(decoder, notation, received, target.sent)
    sent = None if target.sent is None else decoder.code.encode(target.sent)
    if (current := target.current_word()) is not None:
        other, what = (received.words, "changed") if sent is None else (sent, "wrong")
        label, note = "current", Styled(_tally(decoder, current ^ other, what), QUIET)
        if target.has_returned:
            label, note = "decoded", verdict(target)
        elif target.is_word_blank:
            other, note = current, Styled("blank so far", QUIET)
        rows.append(Row(label, *_marked(decoder, notation, current, other), note))
    return rows


def verdict(target: DecoderTarget) -> Styled:
    """Says how a call that has returned has done."""
    results = target.decoder.read(target.machine, target.received)
    status = Status(results.status[0])
    if status == Status.FAILED:
        return Styled(str(status), BAD)
    messages = target.decoder.notation.messages(results.candidates(0))
    listed = " ".join(map(abridged, messages[:6]))
    text = (
        f"{status}, message{'s' if len(messages) != 1 else ''} {listed}{' ...' if len(messages) > 6 else ''}"
    )
    if status == Status.OK and target.sent is not None:
        is_right = bool(results.correct(target.sent)[0])
        return Styled(f"{text}, correct", GOOD) if is_right else Styled(f"{text}, miscorrected", BAD)
    return Styled(text, GOOD if status == Status.OK else KEY)


def _digits(row: Row, part: slice) -> list[Styled]:
    """The digits, and a line of marks if the row has any."""
    text, marks = (
        Styled().append(row.label.ljust(_MARGIN), NAME).append(row.digits[part], "bold"),
        row.marks[part],
    )
    for column, mark in enumerate(marks, _MARGIN):
        if mark != " ":
            text.stylize(BAD, column, column + 1)
    return [text, Styled(" " * _MARGIN + marks.rstrip(), BAD)] if marks.strip() else [text]


def _whole(rows: list[Row], width: int) -> list[Styled]:
    lines = []
    for row in rows:
        text, *marks = _digits(row, slice(None))
        if len(text) + 2 + len(row.note) <= width:
            lines += [text.append("  ").append(row.note), *marks]
        else:
            lines += [text, *marks, *([Styled(" " * _MARGIN).append(row.note)] if row.note else [])]
    return lines


def _heading(decoder: Decoder, notation: Notation, first: int, last: int) -> str:
    """Names the positions that some digits hold. Both are counted from the right, from 0."""
    code, digit_bits = decoder.code, 1 if _shows_bits(decoder, notation) else notation.digit_bits
    high, low = ((first + 1) * digit_bits - 1) // code.symbol_bits, last * digit_bits // code.symbol_bits
    return f"{symbol_noun(code.symbol_bits)}s {min(high, code.n - 1)} to {low}"


def _stretches(rows: list[Row], width: int, heading: Callable[[int, int], str]) -> list[Styled]:
    """Shows words that are too long for a line one under the other, wherever there is a mark."""
    room, length = max((width - _MARGIN) // 8 * 8, 8), len(rows[-1].digits)
    parts = [slice(start, min(start + room, length)) for start in range(0, length, room)]
    lines = []
    for part in [part for part in parts if any(row.marks[part].strip() for row in rows)] or parts[:1]:
        lines.append(Styled(heading(length - 1 - part.start, length - part.stop), QUIET))
        for row in rows:
            if len(row.digits) == length:
                lines += [line for line in _digits(row, part) if line.plain.strip()]
    return lines
