"""The debugger. It knows no screen.

A `session` moves one of the `targets` along a `timeline` of `checkpoints`, and `search` goes backwards.
It stops at `points`, whose conditions are `expressions`, or `calculations` where the machine can test them.
`listing`, `outline`, `variables`, `algorithm` and `explanation` tell where it is.
`commands/` is its language, and `debugger` its face in Python.
"""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from harness.debugging.algorithm import spell_variable
    from harness.debugging.debugger import unattended_limit
    from harness.debugging.explanation import Explanation, Turn, explain_call
    from harness.debugging.listing import line_name
    from harness.debugging.outline import Outline, OutlineRow, header_row, is_comment, unfolded_rows
    from harness.debugging.session import Session
    from harness.debugging.targets import DecoderTarget, ProgramTarget, StreamTarget, Target, WordTarget
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "DecoderTarget",
    "Explanation",
    "Outline",
    "OutlineRow",
    "ProgramTarget",
    "Session",
    "StreamTarget",
    "Target",
    "Turn",
    "WordTarget",
    "explain_call",
    "header_row",
    "is_comment",
    "line_name",
    "spell_variable",
    "unattended_limit",
    "unfolded_rows",
]
