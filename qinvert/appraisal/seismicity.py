"""Q(z) against the depths of earthquakes (Hough & Anderson 1988, figure 11)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._base import Bools, Columns, Floats, reciprocal
from .._notes import Note
from ..inversion.fingerprint import fingerprint
from ..inversion.groups import events, records
from ..inversion.observations import Observations
from ..inversion.result import Result, mesh_of, sampled
from .finding import Appraisal, summary_values

Counted = Literal["events", "records", "catalogue events"]

ZONE_PERCENTILES = (10, 90)
"""The seismogenic zone leaves out the extreme depths, which are often poorly located."""
THINNEST_ZONE_KM = 1e-6
"""Sources within less than this have one depth, which was most likely assumed."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Seismicity(Appraisal):
    """Q in and around the seismogenic zone, as `seismicity` gives it.

    The table ``seismicity`` has the count of sources and the Q in each cell.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    count : int
        The number of sources.
    counted : {"events", "records", "catalogue events"}
        What was counted. A run that names no events counts its records.
    has_zone : bool
        Whether the sources span a range of depths.
    zone_top_km, zone_bottom_km : float
        The depths in km between which most sources lie.
    zone_share : float
        The share of the sources that defines the zone.
    q_above, q_within, q_below : float or None
        The Q of the mean 1/Q above, within and below the zone, where rays sample those depths.

    Examples
    --------
    >>> table = {"distance_km": [0, 10, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.032, 0.037, 0.045]}
    >>> result = qinvert.invert(table, "hadley-kanamori", layer_thickness_km=4)
    >>> found = qinvert.seismicity(result, np.arange(3, 14))
    >>> found.zone_top_km, found.zone_bottom_km
    (4.0, 12.0)
    """

    count: int
    counted: Counted
    has_zone: bool
    zone_top_km: float
    zone_bottom_km: float
    zone_share: float
    q_above: float | None
    q_within: float | None
    q_below: float | None

    def _facts(self) -> tuple[str, ...]:
        return ("count", "zone_top_km", "zone_bottom_km", "q_within")


def compare_with_sources(result: Result, catalogue_depth_km: Floats | None) -> Seismicity:
    """Count a catalogue's sources, or else the run's own, in each cell. No rays are needed."""
    counted: Counted
    if catalogue_depth_km is None:
        depth_km, counted = _own_sources(result.data)
    else:
        depth_km, counted = catalogue_depth_km, "catalogue events"
    edges_km = mesh_of(result).edges_km
    table: Columns = {
        "top_km": edges_km[:-1],
        "bottom_km": edges_km[1:],
        "count": np.histogram(np.maximum(depth_km, edges_km[0]), edges_km)[0],
        "q": result.q_model.q,
    }
    top_km, bottom_km = np.percentile(depth_km, ZONE_PERCENTILES).tolist()
    has_zone = bottom_km - top_km >= THINNEST_ZONE_KM
    middle_km = (edges_km[1:] + edges_km[:-1]) / 2
    sampled_km = np.diff(edges_km) * sampled(result)

    def mean_q(cells: Bools) -> float | None:
        counted_km = sampled_km * cells
        if not (has_zone and counted_km.any()):
            return None
        return float(reciprocal(np.average(result.q_model.q_inverse, weights=counted_km)))

    found = Seismicity(
        name="seismicity",
        summary="",
        tables={"seismicity": table},
        run_fingerprint=fingerprint(result),
        count=len(depth_km),
        counted=counted,
        has_zone=has_zone,
        zone_top_km=top_km,
        zone_bottom_km=bottom_km,
        zone_share=(ZONE_PERCENTILES[1] - ZONE_PERCENTILES[0]) / 100,
        q_above=mean_q(middle_km < top_km),
        q_within=mean_q((middle_km >= top_km) & (middle_km <= bottom_km)),
        q_below=mean_q(middle_km > bottom_km),
    )
    return replace(found, summary=Note("seismicity_summary", **summary_values(found)))


def _own_sources(data: Observations) -> tuple[Floats, Counted]:
    """One depth in km for each event, or for each record if the table has no events."""
    counted: Counted
    if "event" in data:
        source, counted = events(data)[1], "events"
    else:
        source, counted = records(data), "records"
    first_rows = np.unique(source, return_index=True)[1]
    return data["source_depth_km"][first_rows], counted
