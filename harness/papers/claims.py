"""What a paper printed, held against what is measured here.

A claim is data: the printed value, facts about it, and the function that measures. `tolerance.py` has the
rule that judges it.

    @shared
    def two_errors(run: Run) -> Tally: ...  # runs once, however many claims and figures ask

    Claim("rs73.time.two-errors", "Table II", "Mean time, two errors", 48.23, unit="ms",
          measure=lambda run: two_errors(run).mean_cycles / 1000, rewritten=True)
"""

import inspect
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fnmatch import fnmatchcase
from functools import cache, wraps
from typing import TYPE_CHECKING, Any, Concatenate, Literal, ParamSpec, TypeAlias, TypeVar, cast

from emulator import checked_engine
from firmware import Manifest, Option, spell_options
from harness.experiments.plots import figures
from harness.papers.tolerance import Criterion, Limit, Measured, Value, items
from harness.progress import Progress, ignore

if TYPE_CHECKING:
    from harness.decoding.decoder import Decoder
    from harness.experiments.runner import Runner

Curve = figures.Series
Measure: TypeAlias = Callable[["Run"], Value | Measured]
Basis: TypeAlias = Literal["emulated", "computed", "arithmetic"]
Agreement: TypeAlias = Literal["matches", "fitted", "meets", "arithmetic"]
Verdict: TypeAlias = Literal["reproduced", "erratum", "differs", "failed"]
_TIMING_UNITS = {"cycles", "states", "ns", "µs", "ms", "s", "bit/s", "kbit/s", "Mbit/s", "words/s"}
P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class Run:
    """The settings of one reproduction, and what it has loaded and measured so far."""

    engine: str = "auto"
    workers: int | None = None  # None for every core
    full: bool = False  # take the time for tighter statistics
    progress: Progress = ignore
    label: str = ""  # of the measurement under way
    decoders: dict[str, "Decoder"] = field(default_factory=dict)  # by name and options
    measurements: dict[Hashable, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checked_engine(self.engine)

    def report(self, done: float, total: float | None) -> None:
        """Says how far the measurement under way has come."""
        self.progress(self.label, done, total)

    def decoder(self, name: str, /, **options: object) -> "Decoder":
        """A built-in decoder, loaded once, and listed with its firmware's hash in the report."""
        from harness.decoding.decoder import load_decoder

        declared = _declared_options(name)
        values = {key: declared[key].parse(value) for key, value in sorted(options.items())}
        changed = {key: value for key, value in values.items() if value != declared[key].default}
        label = " ".join([name, *spell_options(changed)])
        if label not in self.decoders:
            self.decoders[label] = load_decoder(name, options, engine=self.engine)
        return self.decoders[label]

    @property
    def runner(self) -> "Runner":
        """A runner for `sweep` and `ber`, with this run's workers and progress."""
        from harness.experiments.runner import Runner

        return Runner(workers=self.workers, progress=lambda _, done, total: self.report(done, total))


@cache
def _declared_options(decoder: str) -> dict[str, Option]:
    return Manifest(decoder).options


def shared(measure: Callable[Concatenate[Run, P], T]) -> Callable[Concatenate[Run, P], T]:
    """Make a measurement happen once in a run for each set of (hashable) arguments."""
    signature = inspect.signature(measure)

    @wraps(measure)
    def once(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> T:
        call = signature.bind(run, *args, **kwargs)
        call.apply_defaults()  # the same arguments, however they are spelt
        key = (measure, call.args[1:], frozenset(call.kwargs.items()))
        if key not in run.measurements:
            run.measurements[key] = measure(run, *args, **kwargs)
        return cast(T, run.measurements[key])

    return once


@dataclass(frozen=True)
class Claim:
    """One printed figure and the measurement that answers it."""

    id: str
    where: str  # the section, table or figure
    what: str  # a few words, 40 characters if possible
    printed: Value | None  # with the paper's digits: see `rounding`. None where it gives no figure
    measure: Measure
    _: KW_ONLY
    unit: str = ""
    labels: Sequence[str] = ()  # what each item of a list is
    basis: Basis = "emulated"  # "arithmetic": the paper's own sum done again, or a constant of ours read back
    wording: str = ""  # shown in place of the printed value and its unit: "about 256 bytes"
    is_reading: bool = False  # `printed` is the number that the wording names in words: "half" as 0.5
    limit: Limit | None = None  # only where the paper itself states one
    approximate: bool = False  # the paper says "about", or the like
    rewritten: bool = False  # the figure is the time, rate or size of a program, and ours is a new one
    fitted: str = ""  # what was chosen with the figure in view
    tuned: Measure | None = None  # the same measurement of our faster firmware, shown beside it
    reason: str = ""  # why the measurement may miss the print. Without one, a miss is a failure
    corrected: Value | None = None  # the print is wrong, and this is right
    expected: Value | None = None  # what an independent model gives
    evidence: str = ""  # for `corrected`, or where `expected` comes from. Never a choice of ours
    note: str = ""  # anything else that a reader must know
    headline: bool = False  # a timing for the first screen
    gist: str = ""  # an erratum in one line, if it is worth the first screen

    def __post_init__(self) -> None:
        if self.corrected is not None and self.expected is not None:
            raise ValueError(f"{self.id}: give `corrected` or `expected`, not both")
        if bool(self.reference) != bool(self.evidence):
            raise ValueError(
                f"{self.id}: a corrected or expected value needs evidence, and nothing else does"
            )
        if self.is_reading and not self.wording:
            raise ValueError(f"{self.id}: a reading needs the wording that it reads")
        if self.basis == "arithmetic" and self.headline:
            raise ValueError(f"{self.id}: arithmetic is no headline")

    @property
    def is_timing(self) -> bool:
        return self.rewritten or self.unit in _TIMING_UNITS

    @property
    def target(self) -> Criterion | None:
        """The print, as a measurement is held to it."""
        if self.printed is None:
            return None
        return Criterion(self.printed, self.limit, self.approximate, self.rewritten)

    @property
    def reference(self) -> Criterion | None:
        """The corrected or expected value, if there is one."""
        value = self.expected if self.corrected is None else self.corrected
        return None if value is None else Criterion(value, rewritten=self.rewritten, is_printed=False)

    def judge(self, measured: Measured) -> Verdict:
        meets_reference = self.reference is None or self.reference.is_met_by(measured)
        if self.expected is not None and not meets_reference:
            return "failed"
        if self.target and self.target.is_met_by(measured):
            return "reproduced"
        if self.corrected is not None:
            return "erratum" if meets_reference else "failed"
        return "differs" if self.reason or self.printed is None else "failed"

    def check(self, run: Run) -> "Finding":
        measured = Measured.of(self.measure(run))
        return Finding(
            self, measured, self.judge(measured), Measured.of(self.tuned(run)) if self.tuned else None
        )


@dataclass(frozen=True)
class Finding:
    claim: Claim
    measured: Measured
    verdict: Verdict
    tuned: Measured | None = None

    @property
    def agreement(self) -> Agreement | None:
        """What kind of agreement a reproduced figure is. Where several apply, the weakest."""
        claim = self.claim
        if self.verdict != "reproduced":
            return None
        if claim.basis == "arithmetic":
            return "arithmetic"
        return "fitted" if claim.fitted else "meets" if claim.limit else "matches"

    @property
    def is_new(self) -> bool:
        """Whether it `differs` only because the paper prints nothing to hold it to."""
        return self.verdict == "differs" and self.claim.printed is None and not self.claim.reason

    @property
    def label(self) -> str:
        """The verdict as a reader is shown it."""
        return self.agreement or ("new" if self.is_new else self.verdict)

    @property
    def ratio(self) -> float | list[float] | None:
        """A timing as a multiple of the print."""
        printed, values = self.claim.printed, items(self.measured.value)
        if printed is None or not self.claim.is_timing or len(items(printed)) != len(values):
            return None
        if any(isinstance(each, str) for each in (*values, *items(printed))) or not all(items(printed)):
            return None
        ratios = [float(value) / float(figure) for value, figure in zip(values, items(printed), strict=True)]
        return ratios if isinstance(printed, Sequence) else ratios[0]


@dataclass(frozen=True)
class Plot:
    """A plot whose curves are measured only if it is drawn."""

    id: str  # also the name of its file: "rs73.throughput"
    title: str
    x_label: str
    y_label: str
    curves: Callable[[Run], Sequence[Curve]]
    _: KW_ONLY
    log_x: bool = False
    log_y: bool = False
    caption: str = ""

    def measure(self, run: Run) -> figures.Figure:
        curves = self.curves(run)
        return figures.Figure(self.title, self.x_label, self.y_label, curves, self.log_x, self.log_y)


@dataclass(frozen=True)
class Paper:
    name: str  # as typed after `reproduce`
    title: str  # a few words: "(7,3) Reed-Solomon table search on the MC6800"
    citation: str
    caveat: str  # what a reader must know first: how this firmware relates to the lost original
    claims: Sequence[Claim]
    figures: Sequence[Plot] = ()

    def __post_init__(self) -> None:
        ids = [claim.id for claim in self.claims]
        if wrong := {id for id in ids if ids.count(id) > 1 or not id.startswith(f"{self.name}.")}:
            raise ValueError(f"ids must be unique and start with '{self.name}.': {', '.join(sorted(wrong))}")

    def select(self, *patterns: str) -> list[Claim]:
        """The claims whose ids match any of the shell-style patterns; all, if there is none."""
        return [claim for claim in self.claims if not patterns or matches(claim.id, patterns)]

    def check(self, *patterns: str, run: Run | None = None) -> Iterator[Finding]:
        """Measure and judge the selected claims, and nothing else."""
        claims, run = self.select(*patterns), run or Run()
        if not claims:
            raise ValueError(f"no claim of {self.name} matches {', '.join(patterns)}")
        return (claim.check(run) for claim in claims)


def matches(id: str, patterns: Sequence[str]) -> bool:
    """Whether an id is one of the patterns, or lies under one: `rs73.example` takes in all the examples."""
    return any(fnmatchcase(id, pattern) or fnmatchcase(id, f"{pattern}.*") for pattern in patterns)
