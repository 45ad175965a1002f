"""What a run found, and what stands in the way of making or storing one."""

from __future__ import annotations

from ..._base import counted
from ..._wording import show_p, show_q
from . import option, sentence


@sentence
def run_headline(rows: int, table: str, phase: str, model: str, rays: str | None) -> str:
    text = f"{rows} rows of {table}, {phase} waves through {model}"
    return f"{text}, by {rays}." if rays else f"{text}."


@sentence
def run_misfit(
    rms_s: float,
    constant_q: float,
    constant_q_rms_s: float,
    p_value: float,
    structure_required: bool,
    rows_cluster: bool,
) -> str:
    text = (
        f"The rms misfit is {rms_s:.3g} s. The best constant Q, {show_q(1 / constant_q)}, leaves "
        f"{constant_q_rms_s:.3g} s"
    )
    p = show_p(p_value)
    if structure_required and rows_cluster:
        return (
            f"{text}. The test for structure does not hold here, because records share stations "
            "or events."
        )
    if structure_required:
        return f"{text}: the data require structure ({p})."
    return f"{text}: the data do not require structure ({p}), so read no detail into this Q(z)."


@sentence
def run_weight(weight: float, reason: str) -> str:
    return f"The weight is {weight:.3g} ({reason})."


@sentence
def run_convergence(converged: bool, steps: int) -> str:
    outcome = "converged" if converged else "did not converge"
    return f"Gauss-Newton {outcome} in {counted(steps, 'step')}."


@sentence
def run_station_terms(least_s: float, largest_s: float) -> str:
    return (
        f"The station terms are κ offsets with zero mean. They range from {least_s:.3g} to "
        f"{largest_s:.3g} s."
    )


@sentence
def output_folder_not_empty(folder: str) -> str:
    return f"{folder} is not empty. Give a new folder, or {option('overwrite=True', '--overwrite')}"
