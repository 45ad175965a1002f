"""What the data can say about Q(z): strict bounds, and resolution."""

from __future__ import annotations

from ..._appraisals import BOUNDS, CONFIDENCE, RESOLUTION
from ..._base import Progress
from ..._options import SEED, chosen
from ...appraisal.bounds import Bounds, find_bounds, ranges_to_bound
from ...appraisal.finding import Ranges
from ...appraisal.resolution import Resolution, find_resolution
from ...inversion.result import Result
from ..problems import problem_of


def bounds(
    result: Result,
    depths_km: Ranges | None = None,
    *,
    confidence: float = CONFIDENCE.default,
    estimate_sigma: bool = False,
) -> Bounds:
    """Bound the mean 1/Q and the vertical t* of depth ranges, for all ranges at once.

    The bounds are the extremes over every Q(z) that fits the data, so they do not depend on the
    run's cells, penalty or weight. They take the velocity model as exact and the records as
    independent. If the run has station terms, their mean is taken as unknown.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    depths_km : sequence of (float, float), optional
        The top and bottom of each range, in km. The default is the run's own ranges, and the top
        two of them joined, within the depths that rays reach.
    confidence : float, default 0.95
        The chance that all the bounds hold at once, from 0.5 to 0.9999.
    estimate_sigma : bool, default False
        Take σ from the scatter of the data, even if the table has errors.

    Returns
    -------
    Bounds
        The bounds of each range, and the σ that they rest on.

    Raises
    ------
    InputError
        If no Q(z) with 1/Q ≥ 0 fits the data, or the records are too few to show σ.

    Notes
    -----
    After Stark et al. (1986), each bound is an extreme of c·q over all q = 1/Q ≥ 0 with

        ‖Uᵀ (T q − κ)‖² ≤ σ² χ²(k),

    where T holds the rays' times in cells that are halved until the bounds stop widening. U holds
    the k patterns that Q(z) can make in the data above their noise, and χ² is the quantile at the
    confidence. If σ is estimated with ν degrees of freedom, k F(k, ν) takes the place of χ²(k).

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.bounds(result, [(0, 12)])
    >>> found.q_low.round(), found.q_high.round()
    (array([163.]), array([240.]))
    """
    values = chosen(BOUNDS.options, locals())
    ranges_km = values.pop("depths_km") or ranges_to_bound(result)
    return find_bounds(problem_of(result), result, ranges_km, **values)


def resolution(
    result: Result,
    *,
    checker_km: float | None = None,
    seed: int = SEED.default,
    progress: Progress | None = None,
) -> Resolution:
    """Find the depths that each cell averages, and test the recovery of known patterns.

    The kernels are those of the fit without the limit 1/Q ≥ 0, which is linear. The recovery tests
    keep that limit. They use the run's rays and noise level, and choose their weight as it did.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    checker_km : float, optional
        The thickness in km of the spikes and of the checkerboard's squares. The default is about
        an eighth of the depths that rays sample.
    seed : int, default 0
        The seed of the random numbers.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    Resolution
        The kernels and their widths, and how much of each pattern comes back.

    Notes
    -----
    The width of the kernel A of a cell at depth z₀ is the spread of Backus & Gilbert (1970),

        12 ∫ (z − z₀)² A(z)² dz.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.resolution(result, checker_km=8).spike_top_km
    array([0., 4.])
    """
    values = chosen(RESOLUTION.options, locals())
    return find_resolution(problem_of(result), result, **values, progress=progress)
