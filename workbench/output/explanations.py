"""Shows one decoding as the steps of its algorithm."""

from itertools import groupby
from typing import Any

from emulator.support import counted, plain
from harness import Decoder, debugging
from harness.decoding import symbol_noun

_LONGEST_RUN, _ENDS_SHOWN = 32, 4  # of one step taken again and again
_WORD_DIGITS = 16
_MOST_NAMED = 8  # positions


def step_rows(decoder: Decoder, explanation: "debugging.Explanation") -> list[dict[str, Any]]:
    return [
        {
            "step": turn.step.name,
            "says": turn.step.sentence,
            "start": turn.start,
            "cycles": turn.cycles,
            "values": turn.values,
            "word": None if turn.word is None else decoder.notation.words(turn.word)[0],
        }
        for turn in explanation.turns
    ]


def describe_steps(decoder: Decoder, explanation: "debugging.Explanation") -> str:
    """A line for each step taken. Its sentence is told the first time, and a long run only at its ends."""
    turns = explanation.turns
    wide = max(len(f"{sum(turn.cycles for turn in turns):,}"), len("cycles"))
    named = max((len(plain(turn.step.name)) for turn in turns), default=0)
    lines, told = [f"{'from':>{wide}}  {'cycles':>{wide}}  step"], set()

    def add(start: int, cycles: int, name: str, *texts: str) -> None:
        head = f"{start:>{wide},}  {cycles:>{wide},}  {plain(name):<{named}}  "
        for number, text in enumerate([each for each in texts if each] or [""]):
            lines.append(f"{' ' * len(head) if number else head}{plain(text)}".rstrip())

    for step, alike in groupby(turns, key=lambda turn: turn.step):
        run = list(alike)
        middle = run[_ENDS_SHOWN:-_ENDS_SHOWN] if len(run) > _LONGEST_RUN else []
        for number, turn in enumerate(run):
            if not middle or not _ENDS_SHOWN <= number < len(run) - _ENDS_SHOWN:
                sentence = "" if step in told else step.sentence
                add(turn.start, turn.cycles, step.name, sentence, _values(decoder, explanation, turn))
                told.add(step)
            elif number == _ENDS_SHOWN:
                add(
                    turn.start,
                    sum(each.cycles for each in middle),
                    step.name,
                    f"... {len(middle):,} more times",
                )
    if not decoder.firmware.commentary.steps:
        lines.append("its decoder.toml has no [steps], so the whole call is one")
    return "\n".join(lines)


def _values(decoder: Decoder, explanation: "debugging.Explanation", turn: "debugging.Turn") -> str:
    items = [
        f"{name}={debugging.spell_variable(explanation.variables[name], value)}"
        for name, value in turn.values.items()
    ]
    if turn.word is not None:
        (word,) = decoder.notation.words(turn.word)
        if len(word) <= _WORD_DIGITS:
            items.append(f"word={word}")
        else:
            unit = symbol_noun(decoder.code.symbol_bits)
            where = f" at {','.join(map(str, turn.changed))}" if len(turn.changed) <= _MOST_NAMED else ""
            items.append(f"word: {counted(len(turn.changed), unit)} changed{where}")
    return "  ".join(items)
