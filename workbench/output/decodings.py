"""Shows decoded words: a few in full, or any number as rows."""

from typing import Any

import numpy as np

from emulator.support import counted, duration, frequency, plain
from harness import Decoder, Results, Status, bits
from harness.bits import Words
from harness.decoding import marked_word, symbol_noun
from workbench.output.tables import Column, Table
from workbench.output.text import styled

STATUS_COLOURS = {"ok": "green", "ambiguous": "yellow", "failed": "red", "timed_out": "red", "crashed": "red"}
_STATUS_NAMES = np.array([str(status) for status in Status], object)
_LINE_DIGITS = 64
_MARGIN = 11


def decoding_table(decoder: Decoder, *, json: bool, csv: bool) -> Table:
    columns = [
        Column("word"),
        Column(
            "erase",
            format=lambda positions: ",".join(map(str, positions)),
            optional=not decoder.takes_erasures,
        ),
        Column("status", colours=STATUS_COLOURS),
        Column("message"),
        Column("outcome", optional=True),
        *([Column("codeword")] if decoder.code.n * decoder.code.symbol_bits <= 64 else []),
        Column("changed"),
        Column("cycles"),
        Column("microseconds", "µs", "{:,.1f}"),
    ]
    if decoder.interface.candidates:
        columns.append(
            Column("candidates", format=lambda listed: " ".join(listed) if len(listed) > 1 else "")
        )
    return Table(columns, json=json, csv=csv)


def _positions(flags: bits.Flags | None, count: int) -> list[tuple[int, ...]]:
    rows: list[tuple[int, ...]] = [()] * count
    if flags is not None:
        for index, position in np.argwhere(flags[:, ::-1]).tolist():
            rows[index] += (position,)
    return rows


def _outcomes(results: Results, sent: Words) -> list[str]:
    answered = np.where(results.correct(sent), "correct", "miscorrected")
    return list(np.where(results.status == Status.OK, answered, _STATUS_NAMES[results.status]).tolist())


def decoding_rows(decoder: Decoder, results: Results, sent: Words | None) -> dict[str, list[Any]]:
    """A list for each key. `changed` counts the symbols that differ between word and codeword."""
    notation, received = decoder.notation, results.received
    messages = notation.messages(results.messages)
    candidates: list[tuple[str, ...]] = list(zip(messages, strict=True))
    for index in np.flatnonzero(results.status != Status.OK).tolist():
        listed = results.candidate_counts[index]
        candidates[index] = tuple(notation.messages(results.candidates(index))) if listed else ()
    rows: dict[str, list[Any]] = {"word": notation.received(received)}
    if decoder.takes_erasures:
        rows["erase"] = _positions(received.erasures, len(results))
    rows |= {
        "status": _STATUS_NAMES[results.status].tolist(),
        "message": messages,
        "codeword": notation.words(results.codewords),
        "candidates": candidates,
        "changed": (results.codewords != received.words).sum(axis=1).tolist(),
        "cycles": results.cycles.tolist(),
        "call_cycles": results.call_cycles.tolist(),
        "microseconds": (results.cycles * 1e6 / decoder.clock_hz).tolist(),
    }
    if sent is not None:
        rows |= {"sent": notation.messages(sent), "outcome": _outcomes(results, sent)}
    extras = {name if name not in rows else f"output_{name}": each for name, each in results.values.items()}
    return rows | {name: values.tolist() for name, values in extras.items()}


def describe_decoding(decoder: Decoder, results: Results, index: int, sent: Words | None) -> str:
    """One word in full, with a mark under each digit that was damaged, erased or changed."""
    code, notation = decoder.code, decoder.notation
    received, status = results.received[[index]], Status(results.status[index])
    unit = symbol_noun(code.symbol_bits)
    lines: list[str] = []
    truth = None if sent is None else code.encode(sent[[index]])
    if sent is not None and truth is not None:
        lines += _word("sent", notation.words(truth)[0], "", f"message {notation.messages(sent[[index]])[0]}")
    if decoder.soft:
        lines += _word("levels", notation.received(received)[0], "", "")
    erased = np.zeros(received.words.shape, np.bool_) if received.erasures is None else received.erasures
    damage = [] if truth is None else [_at((truth != received.words) & ~erased, f"wrong {unit}")]
    if erased.any():
        damage.append(_at(erased, "erasure"))
    lines += _word("received", *marked_word(notation, received.words, truth, received), "; ".join(damage))

    if status == Status.OK:
        answer = results.codewords[[index]]
        remark = f"message {notation.messages(results.messages[[index]])[0]}; "
        remark += _at(answer != received.words, f"changed {unit}")
        lines += _word("decoded", *marked_word(notation, answer, received.words), remark)
    elif status == Status.AMBIGUOUS:
        candidates = results.candidates(index)
        listed = zip(notation.words(code.encode(candidates)), notation.messages(candidates), strict=True)
        for number, (word, message) in enumerate(listed):
            lines += _word("" if number else "candidates", word, "", f"message {message}")
    if decoder.takes_erasures and results.candidate_counts[index]:
        errors = int(((code.encode(results.candidates(index)[:1]) != received.words) & ~erased).sum())
        found = f"{counted(errors, 'error')}, {counted(int(erased.sum()), 'erasure')}"
        lines.append("found".ljust(_MARGIN) + found)
    verdict = styled(str(status), STATUS_COLOURS[str(status)]) + _remark(decoder, results, index, sent)
    lines.append("status".ljust(_MARGIN) + verdict)
    if status <= Status.FAILED and results.values:
        outputs = (
            f"{plain(name).replace('_', ' ')} {values[index]:,}" for name, values in results.values.items()
        )
        lines.append("outputs".ljust(_MARGIN) + ", ".join(outputs))
    cycles, whole = int(results.cycles[index]), int(results.call_cycles[index])
    timing = f"{duration(cycles * 1e6 / decoder.clock_hz)} = {counted(cycles, 'cycle')}"
    timing += f" at {frequency(decoder.clock_hz)}" + (
        f"; {whole:,} entry through return" if whole != cycles else ""
    )
    return "\n".join([*lines, "time".ljust(_MARGIN) + timing])


def _remark(decoder: Decoder, results: Results, index: int, sent: Words | None) -> str:
    status = results.status[index]
    if status > Status.FAILED:
        return f": {plain(str(decoder.explain(results.received[[index]])))}"
    if sent is None or status == Status.FAILED:
        return ""
    right = (results.candidates(index) == sent[index]).all(axis=1).any()
    if status == Status.OK:
        return ", and correct" if right else ", but " + styled("miscorrected", "red")
    return f"; the message sent is {'' if right else 'not '}in the list"


def _at(flags: bits.Flags, noun: str) -> str:
    positions = bits.positions(flags[0])
    if not positions:
        return f"no {noun}"
    listed = ",".join(map(str, positions[:16])) + (",..." if len(positions) > 16 else "")
    return f"{counted(len(positions), noun)} at {listed}"


def _word(label: str, text: str, marks: str, remark: str) -> list[str]:
    lines = []
    beside = len(text) <= 24
    for start in range(0, len(text), _LINE_DIGITS):
        part = slice(start, start + _LINE_DIGITS)
        lines.append(f"{'' if start else label:<{_MARGIN}}{text[part]}  {remark if beside else ''}".rstrip())
        if marks[part].strip():
            lines.append(" " * _MARGIN + styled(marks[part].rstrip(), "yellow"))
    remarks = [] if beside else [each for each in remark.split("; ") if each]
    # A long message only repeats the start of the word above it.
    return lines + [" " * _MARGIN + each for each in remarks if each.removeprefix("message ") not in text]
