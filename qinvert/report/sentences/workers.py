"""Why work could not be shared among processes or a cluster."""

from __future__ import annotations

from . import option, sentence


@sentence
def workers_both_local_and_cluster() -> str:
    return f"Give {option('jobs or scheduler', '--jobs or --scheduler')}, not both"


@sentence
def worker_process_died() -> str:
    return (
        f"A worker process died, perhaps for lack of memory. Use fewer {option('jobs', '--jobs')}"
    )


@sentence
def workers_need_dask() -> str:
    return (
        f"{option('A scheduler', '--scheduler')} needs Dask. Install it with `pip install "
        'distributed`, or `pip install ".[cluster]"` in the folder of qinvert'
    )
