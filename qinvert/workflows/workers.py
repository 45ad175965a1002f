"""Worker processes on this machine, or a Dask cluster, as an executor."""

from __future__ import annotations

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext

from .._errors import InputError
from .._notes import Note

CONNECT_S = 5
"""A scheduler that runs answers well within this, and a wrong address should fail soon."""
FIRST_WORKER_S = 20
"""Workers that are started together with the command need some seconds to join."""
PARENT_CHECK_S = 1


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
    parent_id = os.getppid()

    def exit_with_parent() -> None:
        # When the parent is killed, another process adopts this one.
        while os.getppid() == parent_id:
            time.sleep(PARENT_CHECK_S)
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(Note("workers_need_dask")) from None
    # Dask would log a traceback for each fault that is reported below in one message.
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
            client.wait_for_workers(1, timeout=FIRST_WORKER_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with `dask worker {address}`"
            ) from None
        try:
            # Otherwise Dask would hash each task's arguments, to look for repeated tasks.
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError, ModuleNotFoundError) as error:
            raise InputError(
                f"The cluster at {address} could not finish ({error!r}). Each worker needs this "
                "version of qinvert"
            ) from None
