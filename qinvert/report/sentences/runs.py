"""What stands in the way of storing or reading a run, of appraising it, or of sharing the work."""

from __future__ import annotations

from ..._parallel import WHAT_IS_KEPT
from . import option, sentence


@sentence
def output_folder_not_empty(folder: str) -> str:
    return f"{folder} is not empty. Give a new folder, or {option('overwrite=True', '--overwrite')}"


@sentence
def appraisal_not_available(reason: str) -> str:
    return f"Not available. {reason.rstrip('.')}."


@sentence
def run_damaged(folder: str, fault: str) -> str:
    return f"The run in {folder} is damaged: {fault}. Undo that change, or run the inversion again"


@sentence
def workers_both_local_and_cluster() -> str:
    return f"Give {option('jobs or scheduler', '--jobs or --scheduler')}, not both"


@sentence
def worker_process_died() -> str:
    return (
        f"A worker process died, perhaps for lack of memory. Use fewer {option('jobs', '--jobs')}. "
        + WHAT_IS_KEPT
    )


@sentence
def workers_need_dask() -> str:
    return (
        f"{option('A scheduler', '--scheduler')} needs Dask. Install it with `pip install "
        'distributed`, or `pip install ".[cluster]"` in the folder of qinvert'
    )


@sentence
def out_of_memory() -> str:
    return (
        "There is not enough memory for this work. Use fewer rows, thicker cells, fewer "
        f"{option('jobs', '--jobs')} or a smaller ensemble, or a machine with more memory. "
        + WHAT_IS_KEPT
    )
