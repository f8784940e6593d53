"""Calls any routine on many inputs, holds its outputs to what is expected, and counts its cycles."""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from harness.calls.caller import Caller, Start, Subroutine
    from harness.calls.drawing import DEFAULT_TRIALS, Trials
    from harness.calls.judge import judge_for
    from harness.calls.measuring import Plan, run_trials
    from harness.calls.replays import (
        check_flags,
        debug_command,
        decoder_arguments,
        decoder_name,
        word_command,
    )
    from harness.calls.values import Value, json_values, show_values
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "DEFAULT_TRIALS",
    "Caller",
    "Plan",
    "Start",
    "Subroutine",
    "Trials",
    "Value",
    "check_flags",
    "debug_command",
    "decoder_arguments",
    "decoder_name",
    "json_values",
    "judge_for",
    "run_trials",
    "show_values",
    "word_command",
]
