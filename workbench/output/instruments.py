"""What checks, profiles and coverage have found, as text and as JSON."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emulator.support import counted
from harness.programs import hottest_lines
from workbench.arguments.sources import write_reserved
from workbench.output.tables import Column, Table

if TYPE_CHECKING:
    from harness import Coverage, Profile


@dataclass(frozen=True)
class Readings:
    stack_depth: int | None = None
    profile: "Profile | None" = None
    coverage: "Coverage | None" = None

    def write(self, lcov: Path | None, listing: Path | None) -> None:
        if self.coverage:
            files = ((lcov, self.coverage.lcov), (listing, self.coverage.listing))
            write_reserved([(path, text().encode()) for path, text in files if path])

    def as_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {} if self.stack_depth is None else {"stack_depth": self.stack_depth}
        if self.profile:
            found["profile"] = asdict(self.profile)
        if covered := self.coverage:
            found["coverage"] = {"lines": len(covered.lines), "lines_run": covered.lines_run}
            found["coverage"] |= {"branches": covered.branches, "branches_run": covered.branches_run}
        return found

    def print(self) -> None:
        if self.stack_depth is not None:
            print(f"greatest stack depth: {counted(self.stack_depth, 'byte')}")
        if self.coverage:
            print(f"coverage: {self.coverage}")
        if self.profile:
            _print_profile(self.profile)


def _print_profile(profile: "Profile") -> None:
    whole = max(profile.cycles, 1)
    share = Column("share", format="{:.1%}")
    print()
    with Table(
        [Column("name", "routine"), Column("calls"), Column("own_cycles"), share, Column("total_cycles")]
    ) as table:
        for routine in profile.routines:
            table.add(asdict(routine) | {"share": routine.own_cycles / whole})
        if waiting := profile.waiting_cycles:
            table.add({"name": "(waiting)", "own_cycles": waiting, "share": waiting / whole})
    print()
    with Table([Column("line"), Column("hits"), Column("cycles"), share, Column("source")]) as table:
        for place, line in (lines := hottest_lines(profile)):
            source = line.text.expandtabs().rstrip()
            table.add(asdict(line) | {"line": place, "share": line.cycles / whole, "source": source})
        if len(profile.lines) > len(lines):
            table.note(f"and {len(profile.lines) - len(lines):,} more, which --json gives")
