"""The answer to publish: Q(z) and station κ0, with what a real network leaves uncertain."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np

from .._appraisals import (
    DEPTH_ERROR,
    DRAWS,
    GRADIENT_CHANCE,
    INTERFACE_ERROR,
    KAPPA0_DEPTH,
    LEVEL,
    POSTERIOR,
    VELOCITY_ERROR,
)
from .._base import Progress
from .._errors import InputError
from .._options import SEED, chosen
from .._parallel import one_thread
from ..appraisal.finding import Ranges
from ..appraisal.posterior import Posterior, PosteriorSettings, find_posterior
from ..inversion.result import Result, default_ranges
from ..io.tables.extras import read_extras
from .problems import problem_of


def posterior(
    result: Result,
    depths_km: Ranges | None = None,
    *,
    level: float = LEVEL.default,
    kappa0_depth_km: float = KAPPA0_DEPTH.default,
    velocity_error_percent: float = VELOCITY_ERROR.default,
    interface_error_percent: float = INTERFACE_ERROR.default,
    gradient_chance: float = GRADIENT_CHANCE.default,
    depth_error_km: float = DEPTH_ERROR.default,
    draws: int = DRAWS.default,
    seed: int = SEED.default,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Posterior:
    """Find Q(z) and each station's κ0, with intervals that allow for what real networks have.

    Those are loss at the sites, terms for stations and events, outliers, later arrivals, and errors
    in the velocity model and the source depths. The run gives the rows, the velocity model, the
    datum and any held profile. Its weight, penalty, cells and station terms play no part.

    Parameters
    ----------
    result : Result
        A result from `invert` or `read_run`.
    depths_km : sequence of tuple of float, optional
        Depth ranges, each as its top and bottom in km. The default is the run's own.
    level : float, default 0.9
        The probability that each interval holds its quantity, from 0.5 to 0.99.
    kappa0_depth_km : float, default 5
        The depth in km down to which the crust's loss counts as part of κ0.
    velocity_error_percent : float, default 3
        The standard deviation of each layer's velocity, in percent.
    interface_error_percent : float, default 10
        The standard deviation of each interface's depth, in percent.
    gradient_chance : float, default 0.6
        The chance that a step in the velocity model is partly a gradient.
    depth_error_km : float, default 2
        The standard deviation of a source depth in km, unless the table has its own in
        ``source_depth_error_km``. An assumed or fixed depth gets a much larger one.
    draws : int, default 1200
        The number of profiles to draw, shared among four chains. If the medians and the ends of
        the intervals are not steady by then, up to four times as many are drawn.
    seed : int, default 0
        The seed of the random numbers.
    executor : concurrent.futures.Executor, optional
        Workers to share the tracing of rays among. The result does not depend on them.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    Posterior
        The intervals, whether they are quotable, the stations' κ0, the checks, and the draws.

    Raises
    ------
    InputError
        If an option or the column of depth errors cannot be used, or no ray can be traced.

    Notes
    -----
    For record j from event e at station s, the model is

        κ_j = F(q; velocities, depths)_j + κ_site + station_s + event_e + d_j + ε_j

    where F is the window model, d is what rays miss, and ε is Student's t. The priors and the
    method are in docs/explanation/posterior.md.

    Examples
    --------
    >>> table = {
    ...     "station": ["A", "B", "A", "B", "A", "B"],
    ...     "distance_km": [5, 12, 30, 45, 70, 90],
    ...     "kappa_s": [0.016, 0.037, 0.024, 0.047, 0.037, 0.062],
    ... }
    >>> result = qinvert.invert(table, {"top_km": [0], "vs_km_s": [3.5]})
    >>> kappa0 = qinvert.posterior(result, [(0, 12)], draws=200).tables["kappa0"]
    >>> bool(kappa0["kappa0_s"][0] < kappa0["kappa0_s"][1])
    True
    """
    values = chosen(POSTERIOR.options, locals())
    ranges_km = values.pop("depths_km") or default_ranges(result)
    settings = PosteriorSettings(**values)
    extras, notes = read_extras(result.data)
    try:
        with one_thread():
            return find_posterior(
                problem_of(result),
                result,
                ranges_km,
                settings,
                extras=extras,
                extra_notes=notes,
                executor=executor,
                progress=progress,
            )
    except np.linalg.LinAlgError:
        raise InputError(
            "The posterior's equations are too badly conditioned to solve. Look for a κ or an "
            "error in the table that is far out of range"
        ) from None
