"""Test how far a result can be trusted. Each single test is defined in `appraisals`."""

from __future__ import annotations

from .._base import Progress
from .._errors import InputError
from .._parallel import one_thread
from ..appraisal.finding import Appraisal
from ..appraisal.suite import USUAL_TESTS, not_available, run_usual_tests
from ..inversion.result import Result
from .appraisals.checks import check_seed
from .appraisals.comparisons import seismicity, total_q
from .appraisals.ensembles import bootstrap, perturb, q_ratio
from .appraisals.limits import bounds, resolution
from .appraisals.models import force, layers, score
from .problems import problem_of

__all__ = [
    "appraise",
    "bootstrap",
    "bounds",
    "force",
    "layers",
    "perturb",
    "q_ratio",
    "resolution",
    "score",
    "seismicity",
    "total_q",
]


def appraise(result: Result, *, seed: int = 0, progress: Progress | None = None) -> list[Appraisal]:
    """Run every appraisal that needs nothing but the result, with its defaults.

    The ensembles have only 20 members where each member is slow.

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
    check_seed(seed)
    try:
        with one_thread():
            problem = problem_of(result)
    except InputError as error:  # such as a stored eikonal run where pykonal is not installed
        return [not_available(name, result, error) for name in USUAL_TESTS]
    return run_usual_tests(problem, result, seed=seed, progress=progress)
