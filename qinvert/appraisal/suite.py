"""Every appraisal that needs nothing but the run, with its usual settings."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from .._base import Progress
from .._errors import InputError
from .._notes import Note
from .._parallel import one_thread
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result, default_ranges
from .bootstrap import USUAL_RESAMPLINGS, find_scatter
from .bounds import USUAL_CONFIDENCE, find_bounds, ranges_to_bound
from .finding import Appraisal
from .force import force_range
from .layers import USUAL_MOST_LAYERS, find_layers
from .perturb import USUAL_MODELS, perturb_velocities
from .resolution import find_resolution
from .seismicity import compare_with_sources
from .velocity_ensemble import PerturbationSettings

USUAL_TESTS = ("bounds", "resolution", "layers", "force", "perturb", "bootstrap", "seismicity")
LARGE_MATRIX = 2_000_000
"""With more rows times cells than this, ensembles of the usual size would take minutes."""
FEW_MEMBERS = 20
"""The fewest that still show the middle 90% of an ensemble."""


def run_usual_tests(
    problem: Problem, result: Result, *, seed: int, progress: Progress | None
) -> list[Appraisal]:
    """One appraisal for each of `USUAL_TESTS`. One that fails does not stop the others."""
    tests = _tests(problem, result, seed)
    appraisals = []
    for done, name in enumerate(USUAL_TESTS, 1):
        try:
            with one_thread():
                appraisals.append(tests[name]())
        except InputError as error:
            appraisals.append(not_available(name, result, error))
        if progress:
            progress(done, len(USUAL_TESTS))
    return appraisals


def not_available(name: str, result: Result, error: InputError) -> Appraisal:
    """What stands for an appraisal that could not be made."""
    summary = Note("appraisal_not_available", reason=str(error))
    return Appraisal(name, summary, tables={}, run_fingerprint=fingerprint(result))


def _tests(problem: Problem, result: Result, seed: int) -> dict[str, Callable[[], Appraisal]]:
    resamplings, models = USUAL_RESAMPLINGS, USUAL_MODELS
    if result.count * len(problem.mesh) > LARGE_MATRIX:
        resamplings = models = FEW_MEMBERS
    if problem.survey.kind.is_slow:
        models = FEW_MEMBERS  # only the velocity ensemble traces its rays again
    run, ranges_km = (problem, result), default_ranges(result)
    changes = PerturbationSettings(seed=seed)
    return {
        "bounds": partial(find_bounds, *run, ranges_to_bound(result), confidence=USUAL_CONFIDENCE),
        "resolution": partial(find_resolution, *run, seed=seed),
        "layers": partial(find_layers, *run, most=USUAL_MOST_LAYERS),
        "force": partial(force_range, *run, ranges_km[0]),
        "perturb": partial(perturb_velocities, *run, changes, members=models, ranges_km=ranges_km),
        "bootstrap": partial(find_scatter, *run, members=resamplings, seed=seed),
        "seismicity": partial(compare_with_sources, result, catalogue_depth_km=None),
    }
