"""Worker processes here, or a Dask cluster, as an executor."""

from __future__ import annotations

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from .._base import InputError

CONNECT_S = 5


@contextmanager
def workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[Executor | None]:
    if scheduler is not None:
        if jobs != 1:
            raise InputError("Give --jobs or --scheduler, not both")
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs == 1:
        yield None
    else:
        pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
        try:
            yield pool
        except BrokenExecutor:
            raise InputError(
                "A worker process died, perhaps for lack of memory. Use fewer --jobs"
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Leave interrupts to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with `pip install distributed`, or "
            '`pip install ".[cluster]"` in the folder of qinvert'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Check that it runs, and that "
            "the address is like tcp://HOST:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=4 * CONNECT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with `dask worker {address}`"
            ) from None
        try:
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError, ModuleNotFoundError) as error:
            raise InputError(
                f"The cluster at {address} could not finish ({error!r}). Each worker needs this "
                "version of qinvert"
            ) from None
