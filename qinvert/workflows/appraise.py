"""Run the usual tests of a result, one after another."""

from __future__ import annotations

from .._appraisals import APPRAISALS, BOOTSTRAP, PERTURB, AppraisalKind
from .._base import Progress
from .._errors import InputError
from .._notes import Note
from .._options import SEED
from .._parallel import one_thread
from ..appraisal.finding import Appraisal
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result
from .problems import problem_of

LARGE_MATRIX = 2_000_000
"""With more rows times cells than this, ensembles of the usual size would take minutes."""
FEW_MEMBERS = 20
"""The fewest that still show the middle 90% of an ensemble."""


def appraise(
    result: Result, *, seed: int = SEED.default, progress: Progress | None = None
) -> list[Appraisal]:
    """Run the usual tests of a result, with their defaults.

    This leaves out `posterior`, which is the answer and not a test. It also leaves out `score`,
    `q_ratio` and `total_q`, which need a Q model, a second run, and amplitudes. The ensembles have
    only 20 members where each member is slow.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    seed : int, default 0
        The seed of the random numbers.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    list of Appraisal
        The results of `bounds`, `resolution`, `layers`, `force`, `perturb`, `bootstrap` and
        `seismicity`. One that cannot be made is a plain `Appraisal` with no tables, whose summary
        says why.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> [found.name for found in qinvert.appraise(result) if found.tables]
    ['bounds', 'resolution', 'layers', 'force', 'perturb', 'bootstrap', 'seismicity']
    """
    SEED.checked(seed)
    kinds = [kind for kind in APPRAISALS.values() if kind.is_usual]
    try:
        with one_thread():
            problem = problem_of(result)
    except InputError as error:  # such as a stored eikonal run where pykonal is not installed
        return [_not_available(kind, result, error) for kind in kinds]

    appraisals = []
    for done, kind in enumerate(kinds, 1):
        arguments = {"seed": seed} if SEED in kind.options else {}
        if _has_slow_members(kind, problem, result):
            arguments["members"] = FEW_MEMBERS
        try:
            with one_thread():
                appraisals.append(kind.load_function()(result, **arguments))
        except InputError as error:  # one that fails does not stop the others
            appraisals.append(_not_available(kind, result, error))
        if progress:
            progress(done, len(kinds))
    return appraisals


def _has_slow_members(kind: AppraisalKind, problem: Problem, result: Result) -> bool:
    if result.count * len(problem.mesh) > LARGE_MATRIX:
        return kind in (BOOTSTRAP, PERTURB)
    # Only the velocity ensemble traces its rays again.
    return kind is PERTURB and problem.survey.kind.is_slow


def _not_available(kind: AppraisalKind, result: Result, error: InputError) -> Appraisal:
    """What stands for an appraisal that could not be made."""
    summary = Note("appraisal_not_available", reason=str(error))
    return Appraisal(kind.name, summary, tables={}, run_fingerprint=fingerprint(result))
