"""Runs any program to its end, with its console, traces and profile."""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from harness.programs.bench import Bench, resident_programs
    from harness.programs.checks import FAILURES, USUAL_CHECKS
    from harness.programs.console import SCREEN_BYTES, Console, Keyboard, Printer, Typist
    from harness.programs.coverage import coverage_of, require_source
    from harness.programs.names import label_names, merged_symbols
    from harness.programs.profile import hottest_lines, make_profile
    from harness.programs.recorders.traces import Places, Recorder
    from harness.programs.recorders.waveform import Waveform
    from harness.programs.registers import register_format, show_flags, show_registers
    from harness.programs.running import ProgramRun, default_limit
    from harness.programs.usage import Usage
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "FAILURES",
    "SCREEN_BYTES",
    "USUAL_CHECKS",
    "Bench",
    "Console",
    "Keyboard",
    "Places",
    "Printer",
    "ProgramRun",
    "Recorder",
    "Typist",
    "Usage",
    "Waveform",
    "coverage_of",
    "default_limit",
    "hottest_lines",
    "label_names",
    "make_profile",
    "merged_symbols",
    "register_format",
    "require_source",
    "resident_programs",
    "show_flags",
    "show_registers",
]
