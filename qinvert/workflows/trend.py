"""Fit κ against distance."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

import numpy as np

from .._base import Ints, one_of, positive
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import Phase
from ..inversion.alpha import with_one_alpha
from ..inversion.groups import (
    events,
    notes_on_blank_names,
    records,
    sites,
    unnamed,
    warnings_of_copies,
)
from ..inversion.observations import Observations, factorize, one_phase, row_scale
from ..io.inputs import ObservationsLike
from ..io.tables.observations import as_observations
from ..spectra.segments import Points
from ..spectra.trend import Trend, fit_trend, path_velocity
from ..spectra.trend_lines import CommonShape, Hinge, NamedPoints, TrendSettings

NAMED_GROUPS = {"station": sites, "event": events}
"""In these columns a blank is an unknown name. In any other it is a value like the rest."""


def trend(
    data: ObservationsLike,
    *,
    by: str | None = None,
    bin_km: float | None = None,
    hinge_km: Hinge | None = None,
    common: CommonShape | None = None,
    velocity_km_s: float | None = None,
    phase: Phase | None = None,
    least_squares: bool = False,
) -> Trend:
    """Fit a line to κ against distance, for all rows or for each group of rows.

    Parameters
    ----------
    data : Observations, path, DataFrame or dict
        The rows, each with a distance and a κ. See `read_observations`.
    by : str, optional
        The column whose values make the groups, such as ``"station"``. By default all rows are one
        group, unless `common` is given. A record with a blank station or event is its own group.
    bin_km : float, optional
        Fit the means in distance bins of this width in km. All bins weigh the same.
    hinge_km : float or "auto", optional
        Let the slope change at this distance in km, or at the distance that fits best.
    common : {"slope", "curve"}, optional
        Give all groups one slope or one smooth curve, and each group its own κ0. The groups are
        then stations by default.
    velocity_km_s : float, optional
        The wave speed along the path, in km/s. The default is 3.5 for S and 6 for P.
    phase : {"S", "P"}, optional
        The phase to use. The default is the table's own, or S if it has none.
    least_squares : bool, default False
        Fit the plain least-squares line, as Anderson & Hough (1984) did. It has no terms for
        stations or events, and its errors are too small if records share them.

    Returns
    -------
    Trend
        The κ0, slope and Q of each group, with errors of which ± 1.96 make a 95% interval.

    Raises
    ------
    InputError
        If an option cannot be used, or no group has rows at enough distances.

    Notes
    -----
    The line is κ = κ0 + m R, where R is the epicentral distance (Anderson & Hough 1984). With the
    wave speed v, its slope gives Q = 1 / (m v). The components of one record count as one point.

    Each station and each event adds a random term, whose standard deviations are fitted by
    restricted maximum likelihood. If the scatter exceeds ``kappa_error_s``, the missing variance is
    added to every record. The errors are widened where there are few stations, events or records.

    Examples
    --------
    >>> found = qinvert.trend({"distance_km": [0, 50, 100], "kappa_s": [0.03, 0.04, 0.05]})
    >>> found.table["kappa0_s"].round(6), found.table["q"].round()
    (array([0.03]), array([1429.]))
    """
    rows, phase = one_phase(as_observations(data), phase)
    rows = with_one_alpha(rows)
    _check_options(bin_km=bin_km, hinge_km=hinge_km, common=common)
    if common and not by:
        by = "station"
    column = None if by is None else _column_named(rows, by)
    names, group, notes = _groups(rows, column)
    settings = TrendSettings(
        velocity_km_s=path_velocity(velocity_km_s, phase),
        bin_km=bin_km,
        hinge_km=hinge_km,
        common=common,
        least_squares=least_squares,
    )
    record = records(rows)
    found = fit_trend(_named_points(rows, group), record, names, settings, by=column)
    return replace(
        found,
        assumptions=(*rows.notes, *notes, *found.assumptions),
        warnings=(*rows.warnings, *warnings_of_copies(rows, record), *found.warnings),
    )


def _check_options(
    *, bin_km: float | None, hinge_km: Hinge | None, common: CommonShape | None
) -> None:
    if common is not None:
        one_of("common", common, get_args(CommonShape))
    if common == "curve" and hinge_km is not None:
        raise InputError(Note("trend_curve_has_no_hinge"))
    if bin_km is not None:
        positive("The bin", bin_km)
    if hinge_km is not None and hinge_km != "auto":
        positive("The hinge", hinge_km)


def _named_points(rows: Observations, group: Ints) -> NamedPoints:
    has_errors = "kappa_error_s" in rows and rows["kappa_error_s"].dtype.kind == "f"
    weight = rows["kappa_error_s"] ** -2.0 if has_errors else row_scale(rows) ** 2
    names = {
        column: groups_of(rows)[1]
        for column, groups_of in NAMED_GROUPS.items()
        if not unnamed(rows, column).all()
    }
    return NamedPoints(Points(rows.distance_km, rows.kappa_s, weight, group), names, has_errors)


def _groups(rows: Observations, column: str | None) -> tuple[list[str], Ints, list[Note]]:
    """The groups' names, each row's index among them, and notes on how they were made."""
    if column is None:
        return ["all"], np.zeros(len(rows), dtype=np.intp), []
    if column in NAMED_GROUPS:
        return *NAMED_GROUPS[column](rows), notes_on_blank_names(rows, column)
    return *factorize(rows[column]), []


def _column_named(rows: Observations, name: str) -> str:
    """The column that the user means. Case matters only if two columns differ in nothing else."""
    if name in rows:
        return name
    return next((column for column in rows.columns if column.lower() == name.lower()), name)
