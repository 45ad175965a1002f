"""Run independent tasks here or on an executor, with the same results either way."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager
from functools import cache, partial
from itertools import islice
from typing import Any, TypeVar

from ._base import Progress
from ._notes import on_command_line, worded_for

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CHUNKS_IN_FLIGHT = 64
"""Enough to keep a cluster busy, and few enough that waiting tasks take little memory."""
CHECK_INTERVAL_S = 1
"""How often a `WatchedExecutor` is checked while no task finishes."""
WHAT_IS_KEPT = (
    "No output was changed. Records that `measure` had finished are kept for its next run"
)
"""The end of each message about work that could not be finished."""


class WatchedExecutor(Executor, ABC):
    """An executor whose tasks can be left waiting for ever, as on a cluster that has died."""

    @abstractmethod
    def check(self) -> None:
        """Raise an error if the tasks that are waiting can no longer be expected to finish."""


@cache
def _thread_pools(with_scipy: bool) -> Any:
    """Finding the libraries is slow, so it is redone only once SciPy has loaded its own BLAS."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """Keep BLAS to one thread within a block.

    Otherwise workers would compete for the cores, and sums would depend on the number of threads.
    """
    return _thread_pools("scipy.linalg" in sys.modules).limit(limits=1)


def as_finished(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress | None,
    chunk: int,
) -> Iterator[tuple[int, Outcome]]:
    """Each item's index and outcome, in the order in which they finish.

    A worker gets `chunk` items at a time.
    """
    # A worker process does not inherit the wording of notes, so it travels with the task.
    task = partial(_run_chunk, function, command_line=on_command_line())
    done = 0
    for start, outcomes in _finished_chunks(task, items, executor, chunk):
        yield from enumerate(outcomes, start)
        done += len(outcomes)
        if progress:
            progress(done, len(items))


def in_order(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress | None,
    chunk: int,
) -> list[Outcome]:
    """The outcome of each item, in the order of the items."""
    outcomes = dict(as_finished(function, items, executor, progress, chunk))
    return [outcomes[index] for index in range(len(items))]


def _run_chunk(
    function: Callable[[Item], Outcome], items: Sequence[Item], *, command_line: bool
) -> list[Outcome]:
    with one_thread(), worded_for(command_line=command_line):
        return [function(item) for item in items]


def _finished_chunks(
    task: Callable[[Sequence[Item]], list[Outcome]],
    items: Sequence[Item],
    executor: Executor | None,
    chunk: int,
) -> Iterator[tuple[int, list[Outcome]]]:
    """The index at which each chunk starts, and its outcomes."""
    starts = iter(range(0, len(items), chunk))
    if executor is None:
        for start in starts:
            yield start, task(items[start : start + chunk])
        return
    waiting: dict[Future[list[Outcome]], int] = {}
    try:
        while True:
            for start in islice(starts, CHUNKS_IN_FLIGHT - len(waiting)):
                waiting[executor.submit(task, items[start : start + chunk])] = start
            if not waiting:
                return
            done = wait(waiting, timeout=CHECK_INTERVAL_S, return_when=FIRST_COMPLETED).done
            if not done and isinstance(executor, WatchedExecutor):
                executor.check()
            # What has succeeded is handed over before any failure, so that a journal keeps it.
            for future in sorted(done, key=_has_failed):
                yield waiting.pop(future), future.result()
    finally:
        for future in waiting:
            future.cancel()


def _has_failed(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None
