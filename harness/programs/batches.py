"""One routine, run over many rows by as many threads as ask."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asm import Program
from emulator import Batch, BatchResult, InputError, Stop
from firmware import device_errors
from harness.bits import Words
from harness.programs.coverage import Coverage, coverage_of
from harness.programs.names import label_names
from harness.programs.profile import Profile, profile_of
from harness.programs.usage import Usage

_SMALLEST_SHARE = 16
_LARGE_BLOCK = 24 << 20
_thread = threading.local()


def worker_count(workers: int | None) -> int:
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    return workers


@contextmanager
def threads(count: int) -> Iterator[Callable[..., Future[Any]]]:
    """Gives `submit`. Leaving the block, by Ctrl-C for one, stops the batches that are still running."""
    # Once it has freed a block this large, glibc stops giving each chunk's arrays back to the system.
    np.empty(_LARGE_BLOCK, np.uint8)
    cancel = threading.Event()
    pool = ThreadPoolExecutor(count, initializer=setattr, initargs=(_thread, "cancel", cancel))
    try:
        yield pool.submit
    finally:
        cancel.set()
        pool.shutdown(cancel_futures=True)


class BatchPool:
    """Keeps a batch, made by `prepare`, for each thread that is running the routine at one time.

    If their machines are `observed`, it sums what they count.
    """

    def __init__(self, prepare: Callable[[], Batch], observed: bool = False) -> None:
        self._prepare, self._observed = prepare, observed
        self._idle: list[Batch] = []
        self._made: list[Batch] = []
        self._setup_usage = Usage()  # what a machine has counted before its first trial

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_idle": [], "_made": []}

    def run(
        self,
        parts: Sequence[Words],
        workers: int | None = 1,
        images: Words | None = None,
        choices: NDArray[np.uint16] | None = None,
    ) -> BatchResult:
        """Runs the routine on each row, as `Batch.run` does. A row is one of each of `parts`, end to end."""
        rows = _side_by_side(parts)
        count = min(worker_count(workers), len(rows) // _SMALLEST_SHARE)
        if count < 2:
            return self._run(rows, images, choices)
        edges = np.linspace(0, len(rows), 4 * count + 1).astype(int)
        with threads(count) as submit:
            shares = [
                submit(self._run, rows[share], images, None if choices is None else choices[share])
                for share in map(slice, edges, edges[1:])
            ]
            done = [vars(share.result()) for share in shares]
        return BatchResult(**{name: np.concatenate([each[name] for each in done]) for name in done[0]})

    def stop_of(self, parts: Sequence[Words], images: Words | None = None) -> Stop:
        """Why the call on one row ends. It is run on a machine of its own, and counts for nothing."""
        batch = self._prepare()
        with device_errors(batch.machine.board):
            batch.run(_side_by_side(parts), None, images)
        assert batch.machine.last_stop
        return batch.machine.last_stop

    def profile(self, programs: Sequence[Program], entry: int) -> Profile:
        """That of all the trials so far."""
        usage = self._usage() + Usage(calls=Counter({entry: sum(batch.totals[0] for batch in self._made)}))
        return profile_of(usage, self._made[0].machine, programs, label_names(programs), entry)

    def coverage(self, program: Program) -> Coverage:
        """That of the setup routine and all the trials so far."""
        return coverage_of(self._usage() + self._setup_usage, program)

    @property
    def stack_depth(self) -> int | None:
        """The most bytes that any checked trial has had on the stack."""
        depths = [batch.machine.stack_depth for batch in self._made]
        return max((depth for depth in depths if depth is not None), default=None)

    def _usage(self) -> Usage:
        if not self._observed:
            raise InputError("nothing has been counted; ask for that with observe=True")
        if not self._made:
            self._idle.append(self._new_batch())
        total = Usage()
        for batch in self._made:
            _, cycles, waited = batch.totals
            total += replace(
                Usage.of(batch.machine) - self._setup_usage, all_cycles=cycles, waiting_cycles=waited
            )
        return total

    def _run(self, rows: Words, images: Words | None, choices: NDArray[np.uint16] | None) -> BatchResult:
        try:
            batch = self._idle.pop()
        except IndexError:
            batch = self._new_batch()
        with device_errors(batch.machine.board):
            result = batch.run(rows, getattr(_thread, "cancel", None), images, choices)
        self._idle.append(batch)
        return result

    def _new_batch(self) -> Batch:
        batch = self._prepare()
        if self._observed:
            self._setup_usage = Usage.of(batch.machine)
        self._made.append(batch)
        return batch


def _side_by_side(parts: Sequence[Words]) -> Words:
    rows = np.empty((len(parts[0]), sum(part.shape[1] for part in parts)), np.uint8)
    for target, column in zip(rows.T, (column for part in parts for column in part.T), strict=True):
        target[:] = column
    return rows
