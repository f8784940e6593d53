"""What a proof claims, in words."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from emulator.support import counted_each
from firmware import spell_options
from harness.calls.caller import Caller

if TYPE_CHECKING:
    from harness.decoding.decoder import Decoder


def decoder_claim(
    decoder: "Decoder", other: "Decoder | None", damage: Sequence[tuple[int, int]] | None
) -> str:
    def name(each: "Decoder") -> str:
        return " ".join([each.name, *spell_options(each.firmware.changed_options)])

    if damage is None:
        words = "every word"
    else:
        rows = [(s, [t for t, each in damage if each == s]) for s in sorted({s for _, s in damage})]
        kinds = [
            counted_each(errors, "error")
            + (f" with {counted_each(erased, 'erasure')}" if rows[-1][0] else "")
            for errors, same in groupby(rows, lambda row: row[1])
            for erased in [[s for s, _ in same]]
        ]
        words = f"every message with {', or '.join(kinds)}"
    return (
        f"{name(decoder)} and {name(other)} agree on {words}"
        if other
        else f"{name(decoder)} corrects {words}"
    )


def routine_claim(callers: Sequence[Caller], expected: Sequence[object], limit: int | None) -> str:
    def name(caller: Caller) -> str:
        entry = caller.target.entry
        return f"{caller.names.get(entry, f'${entry:04X}')} on the {caller.cpu.title}"

    names = list(map(name, callers))
    parts = ["returns" if limit is None else f"returns within {limit:,} cycles"]
    parts += [f"gives {each if isinstance(each, str) else 'what the function does'}" for each in expected]
    parts += [f"agrees with {each}" for each in names[1:]]
    return f"{names[0]} {' and '.join(parts[1:] if parts[1:] and limit is None else parts)}"
