"""The result of a borehole analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._display import Displayed, Overview, Table
from .._notes import Note
from ..earth.velocity import VelocityModel


@dataclass(frozen=True, eq=False, repr=False)
class Borehole(Displayed):
    """What surface and downhole records say about the ground between them.

    `analyse_borehole` makes it. A value that the records do not determine is NaN.

    Parameters
    ----------
    station : str
        The station's name.
    depth_km : float
        The depth of the downhole sensor, in km.
    orientation_deg : float
        The azimuth of the downhole north (or first) component, in degrees.
    travel_time_s : float
        The delay of S from the downhole sensor to the upper one, in s: the median of the events.
    interval_velocity_km_s : float
        The distance between the sensors over that delay, in km/s.
    peak_amplification : float
        Peak acceleration at the surface over that downhole: the geometric mean of the events.
    delta_kappa_s : float
        The difference Δκ between κ at the surface and κ downhole, in s.
    delta_kappa_error_s : float
        Its standard error, in s.
    mean_q : float
        The delay over Δκ. It is NaN unless Δκ is more than twice its error, and if the delay is
        doubted.
    band_hz : tuple of float
        The band in which Δκ was fitted, in Hz.
    tables : dict of Table
        ``events`` has a row for each event, and is what `to_dataframe` gives. ``ratio`` is the
        spectral ratio, ``traces`` has the low-passed records, and ``correlation`` is that of the
        first event. After a fit, ``fit`` has the parameters and ``misfit`` their misfit curves.
        If the delay is doubted, a fitted Q is NaN and has no curve.
    profile : VelocityModel or None
        The fitted profile, or the given one if nothing was fitted.
    settings : dict
        The arguments that steered the analysis.
    assumptions : tuple of Note, default ()
        What was assumed.
    warnings : tuple of Note, default ()
        What makes the result doubtful.
    inputs : tuple of dict, default ()
        The ``name`` and ``sha256`` of each file that was read.
    upper_depth_km : float, default 0.0
        The depth of the upper sensor, in km. The results call its motion that of the surface.

    Examples
    --------
    Here the surface records the downhole motion 0.2 s later, and three times as large.

    >>> import obspy
    >>> time_s = np.arange(2000) / 100
    >>> motion = np.random.default_rng(0).normal(size=2000) * np.exp(-((time_s - 10) ** 2))
    >>> header = {"station": "SITE", "channel": "HNE", "delta": 0.01}
    >>> surface = obspy.Stream([obspy.Trace(3 * np.roll(motion, 20), header)])
    >>> downhole = obspy.Stream([obspy.Trace(motion, header)])
    >>> borehole = qinvert.analyse_borehole(
    ...     surface, downhole, depth_km=0.06, quantity="acceleration"
    ... )
    >>> round(borehole.travel_time_s, 2), round(borehole.peak_amplification, 1)
    (0.2, 3.0)
    >>> list(borehole.tables)
    ['ratio', 'events', 'traces', 'correlation']
    """

    station: str
    depth_km: float
    orientation_deg: float
    travel_time_s: float
    interval_velocity_km_s: float
    peak_amplification: float
    delta_kappa_s: float
    delta_kappa_error_s: float
    mean_q: float
    band_hz: tuple[float, float]
    tables: dict[str, Table]
    profile: VelocityModel | None
    settings: dict[str, Any]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = ()
    upper_depth_km: float = 0.0

    @property
    def event_count(self) -> int:
        """The number of events that were used."""
        return len(self.tables["events"]["event"])

    def _overview(self) -> Overview:
        facts = {
            "station": self.station,
            "event_count": self.event_count,
            "depth_km": self.depth_km,
            "interval_velocity_km_s": self.interval_velocity_km_s,
            "mean_q": self.mean_q,
        }
        return Overview(
            facts=facts,
            table=self.tables["events"],
            sentences=borehole_findings(self),
            warnings=self.warnings,
        )


def borehole_findings(borehole: Borehole) -> list[Note]:
    """The main results, for the terminal, the report and a notebook."""
    findings = [
        Note(
            "borehole_delay_and_amplification",
            travel_time_s=borehole.travel_time_s,
            depth_km=borehole.depth_km - borehole.upper_depth_km,
            interval_velocity_km_s=borehole.interval_velocity_km_s,
            peak_amplification=borehole.peak_amplification,
            event_count=borehole.event_count,
        )
    ]
    if borehole.settings["orientation_deg"] is not None:
        findings.append(Note("borehole_orientation_given", azimuth_deg=borehole.orientation_deg))
    elif np.isfinite(borehole.orientation_deg):
        findings.append(Note("borehole_orientation_found", azimuth_deg=borehole.orientation_deg))
    if np.isfinite(borehole.delta_kappa_s):
        findings.append(
            Note(
                "borehole_delta_kappa",
                delta_kappa_s=borehole.delta_kappa_s,
                error_s=borehole.delta_kappa_error_s,
                band_hz=list(borehole.band_hz),
                mean_q=borehole.mean_q,
            )
        )
    if "fit" in borehole.tables:
        fit = borehole.tables["fit"]
        findings += [
            Note(
                "borehole_fitted_parameter",
                parameter=str(fit["parameter"][row]),
                layers=str(fit["layers"][row]),
                value=float(fit["value"][row]),
                error=float(fit["error"][row]),
            )
            for row in range(len(fit["value"]))
        ]
        if np.isfinite(fit["error"]).any():
            findings.append(Note("borehole_fit_errors_meaning"))
    return findings
