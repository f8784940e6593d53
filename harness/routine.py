"""Any routine as a function over arrays, to be tested and timed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from asm import address_of
from emulator import InputError, checked_engine
from emulator.support import check_seed, checked
from firmware import DEFAULT_MAX_CYCLES
from harness.calls.caller import Caller, Subroutine
from harness.calls.drawing import DEFAULT_TRIALS, Scrambler, trial_count
from harness.calls.judge import Judge, judge_for
from harness.calls.measuring import Plan, call_all, run_trials
from harness.calls.results import Calls, CallTally
from harness.calls.values import given_columns
from harness.programs.batches import worker_count
from harness.programs.bench import resident_programs
from harness.programs.checks import Checks
from harness.programs.coverage import Coverage
from harness.programs.launch import BoardSource, Place, ProgramSource, open_program
from harness.programs.names import merged_symbols
from harness.programs.profile import Profile
from harness.progress import Progress, ignore
from harness.proofs.solving.budget import MEGABYTES, SECONDS, Budget
from harness.proofs.verdicts import Extremes, Proof

_EDGE_TRIALS = 8192  # before trying all of a great many inputs


@checked
class Routine:
    """A subroutine of a program, with named inputs and outputs. Call it with arrays or single values.

    A place is a register or pair ("a", "hl"), a flag ("flag.c"), memory as "ADDRESS:BYTES", or several of
    them with the high part first ("x,y"). Up to 8 bytes of memory are a number in the CPU's byte order, and
    more are a row of bytes.

    Every call starts afresh: after any `setup` routine, with the given `registers` and `memory`. With
    `scramble`, all other registers and RAM hold random junk; by default they do in `check` and `measure`, and
    are 0 in a plain call. A call is cut off after `max_cycles`. `observe` gathers `profile` and `coverage`.

    >>> from asm import assemble
    >>> add = Routine(assemble("add ABA\\n RTS", "6800"), "add", {"x": "a", "y": "b"}, {"sum": "flag.c,a"})
    >>> add(x=[1, 200], y=100)["sum"].tolist()
    [101, 300]
    >>> add.check(lambda x, y: x + y, trials="all").cycles.max
    7
    """

    def __init__(
        self,
        program: ProgramSource,
        entry: Place,
        inputs: Mapping[str, str] | None = None,
        outputs: Mapping[str, str] | None = None,
        *,
        cpu: str | None = None,
        board: BoardSource = None,
        setup: Place | None = None,
        registers: Mapping[str, int] | None = None,
        memory: Mapping[Place, bytes] | None = None,
        scramble: bool | None = None,
        checks: Checks | None = None,
        observe: bool = False,
        max_cycles: int = DEFAULT_MAX_CYCLES,
        seed: int = 0,
        workers: int | None = None,
        engine: str = "auto",
    ) -> None:
        if max_cycles < 1:
            raise InputError(f"max_cycles must be positive, not {max_cycles}")
        check_seed(seed)
        platform, loaded = open_program(program, board, cpu)
        others = resident_programs(platform)
        symbols = merged_symbols([*others, loaded])
        target = Subroutine(
            platform,
            loaded,
            others,
            address_of(entry, symbols),
            None if setup is None else address_of(setup, symbols),
            dict(registers or {}),
            [(address_of(place, symbols), data) for place, data in (memory or {}).items()],
        )
        self._caller = Caller(
            target,
            inputs or {},
            outputs or {},
            max_cycles=max_cycles,
            engine=checked_engine(engine),
            checks=checks,
            observe=observe,
        )
        self._name, self._scramble, self._seed = str(entry), scramble, seed
        self._workers = worker_count(workers)
        self._scrambler = Scrambler(self._caller, seed) if scramble else None

    def __repr__(self) -> str:
        caller = self._caller
        inputs, outputs = ", ".join(caller.inputs), ", ".join(caller.outputs)
        return f"<Routine {self._name}({inputs}) -> {outputs} on the {caller.cpu.name}>"

    def __call__(self, /, **inputs: Any) -> Calls:
        """Calls it once for each entry of the arrays. A single value goes to every call."""
        columns, count = given_columns(self._caller.inputs, inputs)
        return call_all(self._caller, columns, count, self._scrambler, self._workers)

    def check(
        self,
        expected: "str | Routine | Callable[..., Any] | None" = None,
        trials: int | Literal["all"] = DEFAULT_TRIALS,
        *,
        assume: str | Callable[..., Any] | None = None,
        max_cycles: int | None = None,
    ) -> CallTally:
        """Tries edge values, and then random inputs or all. An AssertionError shows the smallest wrong one.

        `expected` is a function from the inputs to a dictionary of outputs, a formula such as "p == x*y", or
        another routine. Only inputs that meet `assume` are tried. A call over `max_cycles` is wrong.
        """
        __tracebackhide__ = True  # pytest then shows the test's line, and not this one
        judge = self._judge(expected, assume, max_cycles)
        plan = Plan(trials, self._seed, self._scramble is not False, edge_share=0.5, until_wrong=True)
        tally = CallTally()
        if trials == "all" and assume is None and trial_count(self._caller.inputs, trials) > DEFAULT_TRIALS:
            tally = run_trials(judge, replace(plan, trials=_EDGE_TRIALS))
        if not tally.failure:
            tally = run_trials(judge, plan)
        if tally.failure:
            raise AssertionError(f"{self._name} is wrong. {tally.failure}")
        return tally

    def measure(
        self,
        expected: "str | Routine | Callable[..., Any] | None" = None,
        trials: int | Literal["all"] = DEFAULT_TRIALS,
        *,
        assume: str | Callable[..., Any] | None = None,
        max_cycles: int | None = None,
        progress: Progress | None = None,
    ) -> CallTally:
        """As `check`, but it counts the wrong calls and raises nothing. At most 1% are edge values."""
        plan = Plan(trials, self._seed, self._scramble is not False)
        return run_trials(self._judge(expected, assume, max_cycles), plan, progress or ignore)

    def prove(
        self,
        expected: "str | Routine | Callable[..., Any] | None" = None,
        *,
        assume: str | Callable[..., Any] | None = None,
        max_cycles: int | None = None,
        seconds: float = SECONDS,
        megabytes: float = MEGABYTES,
        progress: Progress | None = None,
    ) -> Proof:
        """As `check`, but for every input, and whatever the other registers and RAM hold. It raises nothing.

        The verdict is "undecided" if the proof would take more than so many `seconds` or `megabytes`.
        """
        from harness.proofs.routines import prove_routine

        budget = Budget(seconds, megabytes, progress or ignore)
        is_rival = isinstance(expected, Routine)
        given: Any = [] if expected is None or is_rival else [expected]
        return prove_routine(self._judge(expected, assume, max_cycles), given, assume, budget)

    def exact_bound(
        self,
        until: Sequence[Place] = (),
        *,
        seconds: float = SECONDS,
        megabytes: float = MEGABYTES,
        progress: Progress | None = None,
    ) -> Extremes:
        """Its true fewest and most cycles, for every input and whatever the other registers and RAM hold.

        A call may also end before the instruction at any of `until`. It raises `BoundError` if some input
        does not return, or beyond so many `seconds` or `megabytes`.
        """
        from harness.proofs.extremes import routine_extremes

        return routine_extremes(self._caller, until, Budget(seconds, megabytes, progress or ignore))

    @property
    def profile(self) -> Profile:
        """Where the cycles of all its calls so far have gone, if it is observed."""
        target = self._caller.target
        return self._caller.pool.profile(target.programs, target.entry)

    @property
    def coverage(self) -> Coverage:
        """The lines and branches that its setup and all its calls so far have run, if it is observed."""
        return self._caller.pool.coverage(self._caller.target.program)

    @property
    def stack_depth(self) -> int | None:
        """The most bytes that a call has had on the stack, below its return address, if it is checked."""
        return self._caller.pool.stack_depth

    def _judge(
        self,
        expected: "str | Routine | Callable[..., Any] | None",
        assume: str | Callable[..., Any] | None,
        cycle_limit: int | None,
    ) -> Judge:
        if isinstance(expected, Routine):
            return judge_for(self._caller, (), expected._caller, assume, cycle_limit, self._workers)  # noqa: SLF001 (our own class)
        given = () if expected is None else [expected]
        return judge_for(self._caller, given, None, assume, cycle_limit, self._workers)
