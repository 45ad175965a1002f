"""Q(z) beside other observations: the depths of earthquakes, and the decay of A0.

These need no rays, so they do not ask for the problem, which a stored run would have to trace.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..._appraisals import TOTAL_Q
from ..._base import floats
from ..._errors import InputError
from ..._options import chosen
from ...appraisal.seismicity import Seismicity, compare_with_sources
from ...appraisal.total_q import TotalQ, find_total_q, fit_scattering
from ...inversion.result import Result, survey_of
from ...spectra.level_decay import Scattering
from ...spectra.trend import path_velocity


def seismicity(result: Result, source_depth_km: ArrayLike | None = None) -> Seismicity:
    """Compare Q(z) with the depths of earthquakes (Hough & Anderson 1988, figure 11).

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    source_depth_km : array_like, optional
        The depths in km of a catalogue's events. Any that are not finite are left out. The default
        is one depth for each of the run's events, where a record with no event's name is an event
        of its own.

    Returns
    -------
    Seismicity
        The count of sources in each cell, and Q above, within and below the zone that holds 80%
        of them.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.seismicity(result, [2.5, 6, 7, 7.5, 11]).table["count"][:3]
    array([1, 3, 1])
    """
    if source_depth_km is None:
        return compare_with_sources(result, None)
    depth_km = floats("source_depth_km", source_depth_km)
    depth_km = depth_km[np.isfinite(depth_km)]
    if not len(depth_km):
        raise InputError("The catalogue has no source depths")
    return compare_with_sources(result, depth_km)


def total_q(
    result: Result,
    *,
    c: float | None = None,
    velocity_km_s: float | None = None,
    station_terms: bool = False,
    same_source: bool = False,
) -> TotalQ:
    """Add the part of attenuation that depends on frequency to the Q of each depth range.

    Parameters
    ----------
    result : Result
        The result to test, from `invert` or `read_run`.
    c : float, optional
        The c of 1/Q_d = c/f, in Hz. By default it is fitted to the run's ``a0`` column.
    velocity_km_s : float, optional
        The wave speed in km/s for that fit. The default is 3.5 for S and 6 for P.
    station_terms : bool, default False
        Give each station a free term. By default the stations' terms are random.
    same_source : bool, default False
        Take the events' terms as random, and not free, because the sources are alike.

    Returns
    -------
    TotalQ
        The value of c, and the total Q of each range from 1 to 100 Hz.

    Raises
    ------
    InputError
        If c is not given, and the table cannot separate it from the sizes of the sources.

    Notes
    -----
    With the run's Q as Q_i, the total is (Hough & Anderson 1988, equation 2)

        1/Q = 1/Q_i + c/f.

    For the hypocentral distance R and the wave speed v, c is fitted to

        ln(A0 R) = terms − π c R / v.

    Random terms are taken to be unrelated to distance, and the error of c allows for them.
    A record with a blank name is an event or a station of its own.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> qinvert.total_q(result, c=0.02).table["q_d"][:1]
    array([50.])
    """
    chosen(TOTAL_Q.options, locals())
    if result.alpha:
        raise InputError(
            f"κ was measured with α = {result.alpha:g}, so its Q already depends on frequency, and "
            "a part c/f cannot be added to it. Measure with α = 0 for the total Q"
        )
    if c is not None:
        return find_total_q(result, Scattering(c_hz=c))
    scattering = fit_scattering(
        result.data,
        velocity_km_s=path_velocity(velocity_km_s, survey_of(result).phase),
        station_terms=station_terms,
        same_source=same_source,
        datum=result.settings.datum or "surface",
    )
    return find_total_q(result, scattering)
