"""Run independent tasks here or on an executor, with the same results either way."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import cache
from itertools import islice
from typing import Any

from ._base import Progress

IN_FLIGHT = 64


@cache
def _thread_pools(with_scipy: bool) -> Any:
    """Finding the libraries is slow, so it is redone only once SciPy has loaded its own BLAS."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> Any:
    """Workers would oversubscribe the cores, and sums would depend on the number of threads."""
    return _thread_pools("scipy.linalg" in sys.modules).limit(limits=1)


def _run(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    with one_thread():
        return [function(item) for item in items]


def as_finished(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    executor: Executor | None,
    progress: Progress | None,
    chunk: int,
) -> Iterator[tuple[int, Any]]:
    """Each item's index and result, in the order in which they finish."""
    done = 0
    for start, results in _chunks(function, items, executor, chunk):
        yield from enumerate(results, start)
        done += len(results)
        if progress:
            progress(done, len(items))


def _chunks(
    function: Callable[[Any], Any], items: Sequence[Any], executor: Executor | None, chunk: int
) -> Iterator[tuple[int, list[Any]]]:
    starts = iter(range(0, len(items), chunk))
    if executor is None:
        yield from ((start, _run(function, items[start : start + chunk])) for start in starts)
        return
    waiting: dict[Future[list[Any]], int] = {}
    try:
        while True:
            for start in islice(starts, IN_FLIGHT - len(waiting)):
                waiting[executor.submit(_run, function, items[start : start + chunk])] = start
            if not waiting:
                return
            for future in wait(waiting, return_when=FIRST_COMPLETED).done:
                yield waiting.pop(future), future.result()
    finally:
        for future in waiting:
            future.cancel()


def in_order(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    executor: Executor | None,
    progress: Progress | None,
    chunk: int,
) -> list[Any]:
    results = dict(as_finished(function, items, executor, progress, chunk))
    return [results[i] for i in range(len(items))]
