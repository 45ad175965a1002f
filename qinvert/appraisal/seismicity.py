"""Q(z) against the depths of earthquakes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import InputError, floats
from ..inversion.fingerprint import fingerprint
from ..inversion.result import Result, mesh_of, rebuild_problem, sampled
from .finding import Appraisal, show_q


def seismicity(result: Result, source_depth_km: Sequence[float] | None = None) -> Appraisal:
    """Q(z) beside the count of earthquakes in each cell (Hough & Anderson, figure 11).

    The depths are those of a catalogue if given, else the run's own, one an event.
    """
    if source_depth_km is None:
        depth = result.data["source_depth_km"]
        group = rebuild_problem(result).record
        if "event" in result.data:
            group = np.unique(result.data["event"], return_inverse=True)[1]
        depth = depth[np.unique(group, return_index=True)[1]]
        noun = "events" if "event" in result.data else "records"
    else:
        depth, noun = floats("source_depth_km", source_depth_km), "catalogue events"
        depth = depth[np.isfinite(depth)]
    if not len(depth):
        raise InputError("The catalogue has no source depths")
    model, edges = result.q_model, mesh_of(result).edges_km
    count = np.histogram(np.maximum(depth, edges[0]), edges)[0]
    top, bottom = np.percentile(depth, [10, 90])
    if bottom - top < 1e-6:
        summary = (
            f"The sources are at {top:g} km, so they show no seismogenic zone to compare with."
        )
    else:
        middle, h = (edges[1:] + edges[:-1]) / 2, np.diff(edges) * sampled(result)
        zones = {
            "above it": middle < top,
            "within it": (middle >= top) & (middle <= bottom),
            "below it": middle > bottom,
        }
        means = ", ".join(
            f"{show_q(float(np.average(model.q_inverse, weights=h * zone)))} {name}"
            for name, zone in zones.items()
            if (h * zone).any()
        )
        summary = (
            f"The zone from {top:.3g} to {bottom:.3g} km holds 80% of the {len(depth)} {noun}."
        )
        summary += f" Q is {means}." if means else ""
    table = {"top_km": edges[:-1], "bottom_km": edges[1:], "count": count, "q": model.q}
    return Appraisal(
        "seismicity", summary, {"seismicity": table}, run_fingerprint=fingerprint(result)
    )
