"""The flags for checks, profiles and coverage, which several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from emulator import InputError
from emulator.support import reserve_outputs
from workbench.arguments.options import many, one, switch

if TYPE_CHECKING:
    from asm import Program
    from harness import Checks, Decoder


Check = Annotated[
    bool, switch("--check", "Stop at a read of unwritten RAM, a stray return, or a stack that overruns.")
]
Allow = Annotated[
    list[str] | None,
    many("--allow", "PLACE|CHECK", "Exempt an instruction or data; or drop unwritten, returns or stack."),
]
DocumentedOnly = Annotated[bool, switch("--documented-only", "Stop at an undocumented opcode.")]
Profiling = Annotated[bool, switch("--profile", "Show cycles by routine and by source line.")]
CoverageFile = Annotated[Path | None, one("--coverage", "FILE", "Write the lines and branches run, as LCOV.")]
ListingFile = Annotated[
    Path | None, one("--listing", "FILE", "Write a listing with how often each line ran.")
]


def parse_checks(check: bool, allow: Sequence[str] | None, documented_only: bool) -> "Checks | None":
    if allow and not (check or documented_only):
        raise InputError("--allow makes exceptions to --check, so give that too")
    if not (check or documented_only):
        return None
    from harness import Checks
    from harness.programs import USUAL_CHECKS

    allowed = [word.strip() for each in allow or () for word in each.split(",")]
    return Checks((*allowed, *(() if check else USUAL_CHECKS)), documented_only)


def reserve_coverage(program: "Program", *files: Path | None) -> None:
    """Refuses now what could not be written after the run."""
    if any(files):
        from harness.programs import require_source

        require_source(program)
        reserve_outputs(*(file for file in files if str(file) != "-"))


def instrumented(decoder: "Decoder", checks: "Checks | None", observe: bool = False) -> "Decoder":
    from harness import Decoder

    if checks or observe:
        return Decoder(decoder.firmware, decoder.engine, checks=checks, observe=observe)
    return decoder
