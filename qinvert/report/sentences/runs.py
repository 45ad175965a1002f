"""What stands in the way of storing or reading a run, or of making one of its appraisals."""

from __future__ import annotations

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
