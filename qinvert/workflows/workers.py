"""Worker processes on this machine, or a Dask cluster, as an executor."""

from __future__ import annotations

import asyncio
import importlib
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._notes import Note
from .._parallel import WHAT_IS_KEPT, WatchedExecutor
from .._version import __version__

if TYPE_CHECKING:
    from distributed import Client

MOST_JOBS_ON_WINDOWS = 61
"""The limit of Python's `ProcessPoolExecutor` there. Fewer workers give the same results."""
CONNECT_S = 5
"""A scheduler that runs answers well within this, and a wrong address should fail soon."""
WORKER_WAIT_S = 20
"""Workers that are started together with the command, or started again, need seconds to join."""
SILENCE_S = 30
"""A busy scheduler may be slow to answer. One that is silent for this long has stopped."""
JOIN_CHECK_S = 0.1
DASK_LOGGERS = ("distributed", "distributed.client", "tornado.application")
"""Dask gives each of these a level of its own."""


def workers(jobs: int = 1, scheduler: str | None = None) -> AbstractContextManager[Executor | None]:
    """An executor for the length of a block. It is None if the work stays in this process."""
    if scheduler is not None:
        if jobs != 1:
            raise InputError(Note("workers_both_local_and_cluster"))
        return _cluster(scheduler)
    if jobs == 1:
        return nullcontext()
    return _local_processes(jobs)


@contextmanager
def _local_processes(jobs: int) -> Iterator[Executor]:
    if sys.platform == "win32":
        jobs = min(jobs, MOST_JOBS_ON_WINDOWS)
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        yield pool
    except BrokenExecutor:
        raise InputError(Note("worker_process_died")) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Leave interrupts to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    # `os.getppid` would not do: it may name a fork server, and on Windows it never changes.
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    """An executor on the workers of the scheduler at an address, for the length of a block."""
    client = _connect(address)
    try:
        executor = _ClusterExecutor(client, address)
        executor.wait_for_first_worker()
        yield executor
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Dask raises many kinds, down to plain Exception
        cause = _cause_in_cluster(error, client, address)
        if cause is None:
            raise
        raise InputError(cause) from None
    finally:
        with suppress(OSError):  # the scheduler may be gone
            client.close(timeout=CONNECT_S)


class _ClusterExecutor(WatchedExecutor):
    """Dask's own executor would wait for ever for a worker, or for a scheduler that is silent."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        # Otherwise Dask would hash each task's arguments, to look for repeated tasks.
        self._executor = client.get_executor(pure=False)
        self._last_activity = time.monotonic()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self._last_activity = time.monotonic()
        future = self._executor.submit(_portable(partial(function, *args, **kwargs)))
        future.add_done_callback(self._note_activity)
        return future

    def wait_for_first_worker(self) -> None:
        while not self._has_workers():
            if self._has_waited_too_long():
                raise InputError(
                    f"The scheduler at {self._address} has no workers. Start one with "
                    f"`dask worker {self._address}`"
                )
            time.sleep(JOIN_CHECK_S)

    def check(self) -> None:
        if self._has_workers():
            self._last_activity = time.monotonic()
        elif self._has_waited_too_long():
            raise InputError(
                f"The scheduler at {self._address} has lost its last worker, and no other joined "
                f"within {WORKER_WAIT_S:g} s. Start one with `dask worker {self._address}`, and "
                f"run the command again. {WHAT_IS_KEPT}"
            )

    def _has_waited_too_long(self) -> bool:
        return time.monotonic() - self._last_activity >= WORKER_WAIT_S

    def _note_activity(self, _: Future[Any]) -> None:
        self._last_activity = time.monotonic()

    def _has_workers(self) -> bool:
        if self._client.status != "running":
            raise InputError(_lost_scheduler(self._address))
        try:
            return bool(self._client.nthreads(callback_timeout=SILENCE_S))
        except TimeoutError:
            raise InputError(
                f"The scheduler at {self._address} has not answered for {SILENCE_S:g} s. Check it "
                f"and the network, and run the command again. {WHAT_IS_KEPT}"
            ) from None
        except (OSError, asyncio.CancelledError):  # the latter if the client closes meanwhile
            raise InputError(_lost_scheduler(self._address)) from None


def _connect(address: str) -> Client:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(Note("workers_need_dask")) from None
    # Dask would log a traceback for each fault that is reported here in one message.
    for name in DASK_LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Check that it runs, and that "
            "the address is like tcp://HOST:8786"
        ) from None


def _portable(task: Callable[[], Any]) -> Callable[[], Any]:
    """A task that any worker can receive, and that fails on one without this version of qinvert.

    A worker dies if it cannot unpack a task. So Dask gets an inner function, which it sends whole,
    and the real task is unpacked only once that runs.
    """
    from distributed.protocol.pickle import dumps

    packed, version = dumps(task), __version__

    def unpack_and_run() -> Any:
        found = importlib.import_module("qinvert").__version__
        if found != version:  # it could give other numbers without any error
            raise ImportError(f"A worker has version {found}")
        try:
            unpacked = pickle.loads(packed)
        except AttributeError as error:
            raise ImportError(error) from None
        return unpacked()

    return unpack_and_run


def _cause_in_cluster(error: Exception, client: Client, address: str) -> str | None:
    """What has happened to the cluster, or None if the error is not the cluster's."""
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return (
            f"Several workers of the scheduler at {address} died on the same task, perhaps for "
            f"lack of memory. Their logs say why. {WHAT_IS_KEPT}"
        )
    if isinstance(error, CancelledError) or client.status != "running":
        return _lost_scheduler(address)
    if isinstance(error, ImportError):
        return (
            f"The cluster at {address} cannot run the work: {error}. Each worker needs qinvert "
            f"{__version__}, with the same extras as here"
        )
    return None


def _lost_scheduler(address: str) -> str:
    return (
        f"The scheduler at {address} has stopped or dropped the work, or the connection to it was "
        f"lost. Check that it runs, and run the command again. {WHAT_IS_KEPT}"
    )
