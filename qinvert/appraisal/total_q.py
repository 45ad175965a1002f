"""Total Q(f), from a run's Q(z) and the decay of A0 with distance (Hough & Anderson 1988)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base import Columns, Floats, reciprocal
from .._errors import InputError
from .._notes import Note
from ..inversion.fingerprint import fingerprint
from ..inversion.groups import events, records, sites
from ..inversion.hypocentres import sensor_height_km
from ..inversion.observations import Observations
from ..inversion.result import Result, default_ranges, mesh_of
from ..inversion.settings import Datum
from ..spectra.level_decay import Scattering, fit_c
from .finding import Appraisal, summary_values

FREQUENCIES_HZ = np.geomspace(1, 100, 21)
SUMMARY_FREQUENCY_HZ = 10.0
"""Near the middle of the bands in which κ is measured."""
SIGNIFICANT_ERRORS = 2
"""A fitted c counts as above zero if it is so many errors from it."""
NEAREST_KM = 1e-3
"""The fit takes the logarithm of the hypocentral distance, so that must not be zero."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TotalQ(Appraisal):
    """Total Q against frequency, as `total_q` gives it.

    The table ``total_q`` has Q_i, Q_d and the total Q for each range and frequency. If c was
    fitted, ``total_q_a0`` has the points of that fit.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    c_hz : float
        The c of 1/Q_d = c/f, in Hz. A negative value is taken as 0 in the total.
    c_error_hz : float or None
        Its error in Hz, if it was fitted. ± 1.96 errors is a 95% interval.
    c_is_significant : bool or None
        Whether a fitted c is at least two errors above zero.
    velocity_km_s : float or None
        The velocity in km/s with which c was fitted.
    top_km, bottom_km : numpy.ndarray
        The depth ranges, in km.
    frequency_hz : float
        The frequency of `q`, in Hz.
    q : numpy.ndarray
        The total Q of each range at that frequency.
    station_sd, event_sd : float or None
        The standard deviations of the random terms in ln A0. Free terms have none.
    record_sd : float or None
        The standard deviation of what the terms leave of ln A0, if c was fitted.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.total_q(result, c=0.02)
    >>> found.c_hz, found.frequency_hz
    (0.02, 10.0)
    """

    c_hz: float
    c_error_hz: float | None
    c_is_significant: bool | None
    velocity_km_s: float | None
    top_km: Floats
    bottom_km: Floats
    frequency_hz: float
    q: Floats
    station_sd: float | None = None
    event_sd: float | None = None
    record_sd: float | None = None

    def _facts(self) -> tuple[str, ...]:
        return ("c_hz", "frequency_hz", "top_km", "q")


def fit_scattering(
    data: Observations,
    *,
    velocity_km_s: float,
    station_terms: bool,
    same_source: bool,
    datum: Datum,
) -> Scattering:
    """Fit ln(A0 R) = terms − π c R / v against the hypocentral distance R."""
    if "a0" not in data:
        raise InputError(Note("total_q_needs_a0"))
    usable = data["a0"] > 0
    if not usable.any():
        raise InputError(f"c cannot be estimated, because {data.name} has no positive a0")
    data = data.take(usable)
    if "event" not in data and not same_source:
        raise InputError(Note("total_q_needs_events", table=data.name))
    is_uncalibrated = "a0_unit" in data and (data["a0_unit"] == "uncalibrated").any()
    if is_uncalibrated and not station_terms and "station" in data and sites(data)[1].max() > 0:
        raise InputError(Note("total_q_needs_calibration"))

    # Larger events are recorded further off, so their terms are free unless the sources are alike.
    is_free = {"event": not same_source, "station": station_terms}
    groups_of = {"event": events, "station": sites}
    names = {kind: groups_of[kind](data)[1] for kind in is_free if is_free[kind] or kind in data}
    below_sensor_km = data["source_depth_km"] + sensor_height_km(data.columns, datum)
    hypocentral_km = np.maximum(np.hypot(data.distance_km, below_sensor_km), NEAREST_KM)
    return fit_c(
        data["a0"],
        hypocentral_km,
        records(data),
        names=names,
        free=[kind for kind in is_free if is_free[kind]],
        velocity_km_s=velocity_km_s,
    )


def find_total_q(result: Result, scattering: Scattering) -> TotalQ:
    """1/Q = 1/Q_i + c/f in each of the run's ranges (their equation 2). No rays are needed."""
    ranges_km = default_ranges(result)
    top_km, bottom_km = np.transpose(ranges_km)
    intrinsic = mesh_of(result).averaging(ranges_km) @ result.q_model.q_inverse
    used_c_hz = max(scattering.c_hz, 0)
    scattered = used_c_hz / FREQUENCIES_HZ
    table = {
        "top_km": np.repeat(top_km, len(FREQUENCIES_HZ)),
        "bottom_km": np.repeat(bottom_km, len(FREQUENCIES_HZ)),
        "frequency_hz": np.tile(FREQUENCIES_HZ, len(ranges_km)),
        "q_i": np.repeat(reciprocal(intrinsic), len(FREQUENCIES_HZ)),
        "q_d": np.tile(reciprocal(scattered), len(ranges_km)),
        "q": reciprocal(intrinsic[:, None] + scattered).ravel(),
    }
    tables: dict[str, Columns] = {"total_q": table}
    if scattering.points is not None:
        tables["total_q_a0"] = scattering.points
    is_significant = None
    if scattering.error_hz is not None:
        is_significant = scattering.c_hz >= SIGNIFICANT_ERRORS * scattering.error_hz
    sds: dict[str, float | None] = {}
    if scattering.scatter is not None:
        sds = {f"{kind}_sd": scattering.scatter.terms.get(kind) for kind in ("station", "event")}
        sds["record_sd"] = scattering.scatter.rows
    found = TotalQ(
        name="total_q",
        summary="",
        tables=tables,
        settings={"c_hz": scattering.c_hz, "c_error_hz": scattering.error_hz, **sds},
        run_fingerprint=fingerprint(result),
        c_hz=scattering.c_hz,
        c_error_hz=scattering.error_hz,
        c_is_significant=is_significant,
        velocity_km_s=scattering.velocity_km_s,
        top_km=top_km,
        bottom_km=bottom_km,
        frequency_hz=SUMMARY_FREQUENCY_HZ,
        q=reciprocal(intrinsic + used_c_hz / SUMMARY_FREQUENCY_HZ),
        **sds,
    )
    return replace(found, summary=Note("total_q_summary", **summary_values(found)))
