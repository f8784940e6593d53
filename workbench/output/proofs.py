"""What `prove` prints: the claim, the verdict, and all that it rests on or the input that refutes it."""

import json
from collections.abc import Iterator

from emulator.support import plain
from harness import Proof
from harness.calls import json_values, show_values
from harness.proofs import show_cases
from workbench.output.text import styled

_COLOURS = {"proven": "green", "refuted": "red", "undecided": "yellow"}


def print_json(proof: Proof) -> None:
    inputs = json_values(proof.counterexample)
    result = {
        "verdict": proof.verdict,
        "claim": proof.claim,
        "cases": proof.cases,
        "assumptions": proof.assumptions,
    }
    print(
        json.dumps(
            result
            | {"counterexample": inputs, "reason": proof.reason, "seconds": round(proof.seconds, 3)}
            | dict(zip(("debug", "against_debug"), (*proof.commands, None, None), strict=False))
        )
    )


def print_text(proof: Proof) -> None:
    print(f"{styled(proof.verdict, _COLOURS[proof.verdict])}: {plain(proof.claim)}")
    print("\n".join(map(plain, _details(proof))))


def _details(proof: Proof) -> Iterator[str]:
    reasons = (proof.reason or "").split("\n")
    if proof.counterexample is not None:
        values = (
            f"{name}={value}" if isinstance(value, str) else show_values({name: value})
            for name, value in proof.counterexample.items()
        )
        yield f"With {', '.join(values) or 'no inputs'}:"
        yield from (f"  {each}" for each in reasons)
        yield from ("To step through it:", *(f"  {each}" for each in proof.commands))
    elif proof:
        yield f"It covers {show_cases(proof.cases)}, whatever the other registers and RAM hold."
        yield from ("", "Assumed:", *(f"  {each}" for each in proof.assumptions))
    else:
        yield f"No input was found to refute it, but {reasons[0]}."
