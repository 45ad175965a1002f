"""Why an output folder cannot be read again, or added to."""

from __future__ import annotations

from . import sentence


@sentence
def run_is_another(folder: str) -> str:
    return (
        f"The result that was appraised is not that of the run in {folder}, so nothing was added. "
        "If that run has been replaced meanwhile, make the appraisal again"
    )


@sentence
def run_damaged(folder: str, fault: str) -> str:
    return f"The run in {folder} is damaged: {fault}. Undo that change, or run the inversion again"


@sentence
def scaling_fit_damaged(folder: str, fault: str) -> str:
    return f"The fit in {folder} is damaged: {fault}. Undo that change, or fit the table again"
