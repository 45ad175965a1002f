"""A table's κ and A0 against distance, and the total Q(f) that they imply with a run's Q(z)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base import Columns, InputError, one_of, positive, reciprocal, within
from ..earth.velocity import Phase
from ..inversion.fingerprint import fingerprint
from ..inversion.groups import records, sites
from ..inversion.observations import Observations, factorize, one_phase, row_scale
from ..inversion.result import Result, default_ranges, mesh_of, survey_of
from ..spectra.trend import Points, Trend, fit_c, fit_trend
from .finding import Appraisal, show_q, show_range

VELOCITY_KM_S = {"S": 3.5, "P": 6.0}
FREQUENCIES_HZ = np.geomspace(1, 100, 21)


def table_trend(
    data: Observations,
    by: str | None,
    bin_km: float | None,
    hinge_km: float | str | None,
    common: str | None,
    velocity_km_s: float | None,
    phase: Phase | None,
) -> Trend:
    data, phase = one_phase(data, phase)
    if common is not None:
        one_of("common", common, ("slope", "curve"))
        by = by or "station"
    if common == "curve" and hinge_km is not None:
        raise InputError("A smooth curve has no hinge. Use --common slope with --hinge")
    for name, value in (
        ("The bin", bin_km),
        ("The hinge", None if hinge_km == "auto" else hinge_km),
    ):
        if value is not None:
            positive(name, value)  # type: ignore[arg-type]
    names, group = ["all"], np.zeros(len(data), dtype=np.intp)
    if by is not None:
        by = next(
            (name for name in data.columns if name.lower() == by.lower() and by not in data), by
        )
        names, group = sites(data) if by == "station" else factorize(data[by])
    found = fit_trend(
        Points(data.distance_km, data.kappa_s, row_scale(data) ** 2, group),
        records(data),
        names,
        bin_km=bin_km,
        hinge_km=hinge_km,
        common=common,
        velocity_km_s=_velocity(velocity_km_s, phase),
    )
    weighted = ["Rows are weighted by 1/kappa_error_s."] if "kappa_error_s" in data else []
    return replace(
        found,
        assumptions=(*data.notes, *weighted, *found.assumptions),
        warnings=(*data.warnings, *found.warnings),
    )


def _velocity(given: float | None, phase: str) -> float:
    return (
        VELOCITY_KM_S[phase] if given is None else within("The velocity in km/s", given, 0.05, 20)
    )


def table_c(
    data: Observations,
    phase: str,
    velocity_km_s: float | None,
    station_terms: bool,
    same_source: bool,
) -> tuple[float, float, Columns]:
    usable = data["a0"] > 0
    if not usable.any():
        raise InputError(f"{data.name} has no positive a0, so c cannot be had")
    data = data.take(usable)
    if "event" not in data and not same_source:
        raise InputError(
            f"c cannot be had: A0 scales with the source, and {data.name} has no event column for "
            "event terms. If the sources are alike, give --same-source"
        )
    counts = "a0_unit" in data and (data["a0_unit"] == "uncalibrated").any()
    if counts and not station_terms and "station" in data and sites(data)[1].max() > 0:
        raise InputError(
            "c cannot be had: A0 is uncalibrated, so stations do not compare. Give "
            "--station-terms, or measure with responses or --unit"
        )
    terms = [] if same_source else [factorize(data["event"])[1]]
    terms += [sites(data)[1]] if station_terms else []
    slant = np.hypot(data.distance_km, data["source_depth_km"])
    return fit_c(
        data["a0"], np.maximum(slant, 1e-3), records(data), terms, _velocity(velocity_km_s, phase)
    )


def total_q(
    result: Result,
    *,
    c: float | None = None,
    velocity_km_s: float | None = None,
    station_terms: bool = False,
    same_source: bool = False,
) -> Appraisal:
    """Total Q(f) in each depth range, from 1/Q = 1/Q_i + c/f (Hough & Anderson 1988, eq. 2).

    Unless `c` is given in Hz, it is fitted to the run's ``a0`` against hypocentral distance, with
    1/R spreading and a term for each event. `same_source` leaves the event terms out.
    """
    tables: dict[str, Columns] = {}
    error, phase = None, survey_of(result).phase
    if c is None:
        if "a0" not in result.data:
            raise InputError(
                "The run's table has no a0 column, so c cannot be had. Give it with --c"
            )
        c, error, tables["total_q_a0"] = table_c(
            result.data, phase, velocity_km_s, station_terms, same_source
        )
        summary = (
            f"A0 against distance gives c = {c:.3g} ± {error:.2g} Hz at "
            f"{_velocity(velocity_km_s, phase):g} km/s."
        )
        if c < 2 * error:
            summary += " That is not clearly above zero" + (
                ", so Q_d is left out." if c < 0 else "."
            )
    else:
        summary = f"c = {within('c', c, 0):g} Hz is given."
    ranges = default_ranges(result)
    intrinsic = mesh_of(result).averaging(ranges) @ result.q_model.q_inverse
    scattering = max(c, 0) / FREQUENCIES_HZ
    top, bottom = np.repeat(ranges, len(FREQUENCIES_HZ), axis=0).T
    table = {
        "top_km": top,
        "bottom_km": bottom,
        "frequency_hz": np.tile(FREQUENCIES_HZ, len(ranges)),
        "q_i": np.repeat(reciprocal(intrinsic), len(FREQUENCIES_HZ)),
        "q_d": np.tile(reciprocal(scattering), len(ranges)),
        "q": reciprocal(intrinsic[:, None] + scattering).ravel(),
    }
    at_ten = ", ".join(
        f"{show_q(q + max(c, 0) / 10)} over {show_range(*r)}"
        for q, r in zip(intrinsic, ranges, strict=True)
    )
    summary += (
        f" Total Q at 10 Hz is {at_ten}. c comes from the depths that rays run along, so it is an "
        "assumption for the shallow crust."
    )
    return Appraisal(
        "total_q",
        summary,
        {"total_q": table} | tables,
        {"c_hz": c, "c_error_hz": error},
        fingerprint(result),
    )
