"""Invert again many times: with resampled data, or through other velocity models."""

from __future__ import annotations

from concurrent.futures import Executor

from ..._appraisals import (
    BOOTSTRAP,
    DEPTH_SCALE,
    DEPTH_SHIFT,
    PERCENT,
    PERTURB,
    RATIO,
    RESAMPLINGS,
    SECTION_GRID,
    VELOCITY_MODELS,
)
from ..._base import Progress, positive
from ..._errors import InputError
from ..._notes import Note
from ..._options import SEED, chosen
from ...appraisal.bootstrap import Bootstrap, ResampledUnit, find_scatter
from ...appraisal.finding import Ranges
from ...appraisal.perturb import Perturbation, PerturbationSettings, perturb_velocities
from ...appraisal.ratio import QRatio, find_ratio
from ...inversion.result import Result, default_ranges, survey_of
from ...rays.eikonal import require_pykonal
from ..problems import problem_of


def bootstrap(
    result: Result,
    *,
    members: int = RESAMPLINGS.default,
    seed: int = SEED.default,
    by: ResampledUnit | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """Resample the data with replacement, and invert each sample at the run's weight.

    The spread of the members shows scatter. It is not a confidence interval, since it leaves out
    the bias of the penalty.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    members : int, default 200
        The number of samples.
    seed : int, default 0
        The seed of the random numbers.
    by : {"event", "station", "row"}, optional
        What to resample. The default is events if there are five or more, else stations if there
        are five or more, and else rows. The components of a record always stay together. A record
        with a blank name is an event or a station of its own.
    executor : concurrent.futures.Executor, optional
        Workers to share the members among. The result does not depend on them.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    Bootstrap
        Each member's Q(z), and the scatter of Q in the run's depth ranges.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.bootstrap(result, members=20).table
    Table(rows=60, columns='member, top_km, q_inverse')
    """
    values = chosen(BOOTSTRAP.options, locals())
    return find_scatter(problem_of(result), result, **values, executor=executor, progress=progress)


def q_ratio(
    s_result: Result,
    p_result: Result,
    *,
    members: int = RESAMPLINGS.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
) -> QRatio:
    """Find Q_S/Q_P against depth, with its scatter from a bootstrap of each run.

    Parameters
    ----------
    s_result, p_result : Result
        A result for S waves and one for P waves. They may be given in either order.
    members : int, default 200
        The number of samples in each bootstrap.
    seed : int, default 0
        The seed of the random numbers.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    QRatio
        The ratio wherever both phases sample the depth. It can be added to either run.

    Raises
    ------
    InputError
        If the results have the same phase, different datums, or no sampled depth in common.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> p_result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4, phase="P")
    >>> qinvert.q_ratio(result, p_result, members=20).ratio[:1].round(1)
    array([1.7])
    """
    chosen(RATIO.options, locals())
    if s_result.settings.phase == p_result.settings.phase:
        raise InputError(
            f"The ratio needs an S run and a P run, but both are {s_result.settings.phase}"
        )
    if s_result.settings.datum != p_result.settings.datum:
        raise InputError(Note("q_ratio_datums_differ"))
    problems = problem_of(s_result), problem_of(p_result)
    return find_ratio(problems, (s_result, p_result), members=members, seed=seed, progress=progress)


def perturb(
    result: Result,
    *,
    members: int = VELOCITY_MODELS.default,
    seed: int = SEED.default,
    percent: tuple[float, float] = PERCENT.default,
    scale_km: float = DEPTH_SCALE.default,
    depth_error_km: float = DEPTH_SHIFT.default,
    lateral_km: float | None = None,
    grid_km: float = SECTION_GRID.default,
    depths_km: Ranges | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Perturbation:
    """Trace the rays through random velocity models, and invert again at the run's weight.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    members : int, default 100
        The number of velocity models.
    seed : int, default 0
        The seed of the random numbers.
    percent : (float, float), default (2, 6)
        The least and the greatest size of a model's change, in percent, up to 25.
    scale_km : float, default 5
        The depth in km over which the changes are correlated.
    depth_error_km : float, default 0
        Also move each event in depth, at random with this standard deviation in km.
    lateral_km : float, optional
        Let velocity vary with distance too, with this correlation length in km. This needs
        pykonal, and a run of first arrivals.
    grid_km : float, default 0.25
        The grid step of those lateral sections, in km.
    depths_km : sequence of (float, float), optional
        The top and bottom in km of the ranges whose contrasts are tested. The default is the
        run's own ranges.
    executor : concurrent.futures.Executor, optional
        Workers to share the members among. The result does not depend on them.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    Perturbation
        Each member's Q(z), and the share of the members that keep each feature of the run.

    Notes
    -----
    The size of a change is its mean over layers of thickness h (Hough & Anderson 1988, equation 7),

        100 Σ h abs(Δv / v) / Σ h.

    No velocity falls by more than 90%, so a very large change may come out smaller than was asked.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.perturb(result, members=5, percent=(1, 3))
    >>> found.features, found.feature_share
    (('shallow low',), array([1.]))
    """
    values = chosen(PERTURB.options, locals())
    members, ranges_km = values.pop("members"), values.pop("depths_km") or default_ranges(result)
    settings = PerturbationSettings(**values)
    if lateral_km is not None:
        _check_sections(settings, result)
    return perturb_velocities(
        problem_of(result),
        result,
        settings,
        members=members,
        ranges_km=ranges_km,
        executor=executor,
        progress=progress,
    )


def _check_sections(settings: PerturbationSettings, result: Result) -> None:
    kind = survey_of(result).kind
    if not kind.matches_eikonal:
        raise InputError(Note("sections_need_first_arrivals", description=kind.description))
    require_pykonal()
    positive("The grid step", settings.grid_km)
