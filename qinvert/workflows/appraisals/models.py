"""Whether the data allow other Q models: a forced range, a given model, or a few layers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..._appraisals import FORCE, LAYERS, MOST_LAYERS
from ..._base import Floats, Progress, floats
from ..._errors import InputError
from ..._notes import Note
from ..._options import chosen
from ...appraisal.force import Force, force_range
from ...appraisal.layers import Layers, find_layers
from ...appraisal.score import Score, score_model
from ...inversion.result import Result, default_ranges, survey_of
from ...io.inputs import QModelLike
from ...io.models.q_models import read_q_model_with_notes
from ..problems import problem_of


def force(
    result: Result,
    depths_km: tuple[float, float] | None = None,
    q_values: ArrayLike | None = None,
    *,
    progress: Progress | None = None,
) -> Force:
    """Hold Q in one depth range at each of several values, and solve for the other cells.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    depths_km : (float, float), optional
        The top and bottom of the range, in km. The default is the top one of the run's ranges.
    q_values : array_like, optional
        The values of Q, among which may be infinity. The default runs from a quarter of the
        range's own Q to infinity, and includes the Q of the range below.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    Force
        The interval of Q that the data allow. In its table, ``rms_s`` is the misfit of each value
        at the run's weight, and ``rejected`` says whether the value is outside the interval.

    Raises
    ------
    InputError
        If no ray samples a free cell of the range.

    Notes
    -----
    This is the test of Hough & Anderson (1988), figures 8–10. Let S(Q) be the least sum of squared
    residuals with the range at a uniform Q. All other depths are free, on the fine cells of
    `bounds`. A value is rejected if

        Δχ² = (S(Q) − min S) / σ²

    exceeds a limit. That is the 95% quantile of F(1, ν), raised by simulation to allow for
    1/Q ≥ 0. If Q may vary within the range, use `bounds` for its mean.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.force(result, (0, 4), [20, 70, np.inf]).table["rejected"]
    array([ True, False, False])
    """
    range_km = chosen(FORCE.options, locals())["depths_km"] or default_ranges(result)[0]
    forced_q = None if q_values is None else _checked_q(q_values)
    return force_range(problem_of(result), result, range_km, forced_q=forced_q, progress=progress)


def _checked_q(q_values: ArrayLike) -> Floats:
    """The distinct values, in rising order."""
    q = np.unique(floats("The forced Q values", q_values))
    if not (len(q) and (q > 0).all()):
        raise InputError(f"Forced Q values must be positive (inf for no loss), not {q.tolist()}")
    return q


def score(result: Result, q_model: QModelLike) -> Score:
    """Test a given Q model against a run's data, with the run's rays.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    q_model : QModel, path, DataFrame or dict
        The model to test, or a run's folder. See `read_q_model`.

    Returns
    -------
    Score
        The model's misfit, and whether the data reject it.

    Notes
    -----
    With S the sum of squared residuals in the k patterns that Q(z) can make, the model is rejected
    if

        Δχ² = (S(model) − min S) / σ² > k F(k, ν),

    where F is the 95% quantile. The minimum is over the fine cells of `bounds`. Station terms, if
    the run has them, are fitted again, and may have any mean.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.score(result, {"top_km": [0, 4], "q": [70, 2000]}).rejected
    False
    """
    given, reading = read_q_model_with_notes(q_model, phase=survey_of(result).phase)
    found = score_model(problem_of(result), result, given)
    remarks = [*reading.warnings, *reading.assumptions]
    if remarks:
        assert isinstance(found.summary, Note)
        values = {**found.summary.values, "remarks": remarks}
        found = replace(found, summary=Note("score_summary", **values))
    return found


def layers(
    result: Result, *, most: int = MOST_LAYERS.default, progress: Progress | None = None
) -> Layers:
    """Find the best models of a few uniform layers, and how many layers the data support.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    most : int, default 4
        The largest number of layers, from 1 to 5. A boundary may lie at any cell's top.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    Layers
        The supported model. Its table has the best model of each number of layers.

    Notes
    -----
    The supported model has the least Bayesian information criterion,

        BIC = n ln S + k ln n,

    for n records and the sum of squared residuals S. Each layer and each boundary counts as one of
    the k parameters.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.layers(result, most=3)
    Layers(layer_count=2, top_km=(0, 4), q=(67.7, 2340))
    """
    values = chosen(LAYERS.options, locals())
    return find_layers(problem_of(result), result, **values, progress=progress)
