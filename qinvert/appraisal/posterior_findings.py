"""What a posterior has to say: what is known, what is not, and why it differs from the run."""

from __future__ import annotations

import numpy as np

from .._base import Columns, Floats
from .._notes import Note, with_code
from ..inference.ensemble import EARTHS, Uncertainties
from ..inference.network import Groups, Network
from ..inference.quantities import Quantities
from ..inversion.result import Result, mesh_of, sampled
from .finding import Ranges
from .posterior_tables import interval

TRADES_OFF = -0.4
"""The correlation below which loss at the sites and in the crust above them count as confounded."""
FEW_RECORDS_EACH = 1.5
"""With fewer records to a station or an event, its term cannot be told from their noise."""
MATERIAL_SITE_SHARE = 0.25
"""Of the t* to the depth of κ0."""
DISAGREEMENT_MARGIN = 1.02
"""So that a run which lies on the very end of an interval, to rounding, does not disagree."""


def separation_findings(
    quantities: Quantities, sds_s: dict[str, float], *, depth_km: float, level: float
) -> list[Note]:
    """The sites' κ0, and which combination of it with the other terms the data fix."""
    network = quantities.network
    t_star_s, site_s = quantities.t_star_s(depth_km), quantities.site_s
    crust_s = t_star_s - site_s
    confounded = crust_s.std() > 0 and _correlation(site_s, crust_s) < TRADES_OFF
    notes = [
        Note(
            "posterior_sites",
            depth_km=depth_km,
            t_star_s=interval(t_star_s, level).tolist(),
            site_s=interval(site_s, level).tolist(),
            confounded=bool(confounded),
        )
    ]
    if network.stations is not None and network.stations.count == 1:
        kappa0_s = interval(quantities.kappa0_s(network.stations, depth_km), level)[:, 0]
        notes.append(Note("posterior_one_station", kappa0_s=kappa0_s.tolist()))
    if network.events.count == 1:
        notes.append(Note("posterior_one_event"))
    groups = {"station": network.stations, "event": network.events}
    notes.append(
        Note(
            "posterior_scatter",
            station_sd_s=sds_s.get("station"),
            event_sd_s=sds_s["event"],
            row_sd_s=sds_s["row"],
            from_prior=[kind for kind, each in groups.items() if each and each.count == 1],
            like_noise=[kind for kind, each in groups.items() if _is_like_noise(each)],
        )
    )
    return notes


def _correlation(one: Floats, other: Floats) -> float:
    return float(np.corrcoef(one.ravel(), other.ravel())[0, 1])


def _is_like_noise(groups: Groups | None) -> bool:
    return groups is not None and len(groups.index) < FEW_RECORDS_EACH * groups.count


def unmoved_ranges_km(profile: Columns) -> list[list[float]]:
    """The runs of cells in which the data have not moved the prior."""
    changes = np.flatnonzero(np.diff(np.concatenate([[0], profile["unmoved"], [0]])))
    return [
        [float(profile["top_km"][first]), float(profile["bottom_km"][end - 1])]
        for first, end in changes.reshape(-1, 2)
    ]


def comparison_finding(
    quantities: Quantities, result: Result, ranges_km: Ranges, *, depth_km: float, level: float
) -> list[Note]:
    """Whether the paper's method lies within the intervals, and if not, the likely reasons."""
    own_mesh = mesh_of(result)
    compared = [
        where
        for where, share in zip(ranges_km, own_mesh.averaging(ranges_km), strict=True)
        if (share * sampled(result) * own_mesh.free).any()
    ]
    if not compared:
        return []
    differing, own_q_inverse, is_lossier = [], [], []
    for top_km, bottom_km in compared:
        low, _, high = interval(quantities.mean_q_inverse(top_km, bottom_km), level)
        own = result.q_model.mean_q_inverse(top_km, bottom_km)
        if not low / DISAGREEMENT_MARGIN <= own <= high * DISAGREEMENT_MARGIN:
            differing.append([top_km, bottom_km])
            own_q_inverse.append(own)
            is_lossier.append(own > high)
    if not differing:
        return [Note("posterior_agrees")]

    site_share = np.median(quantities.site_s / quantities.t_star_s(depth_km))
    check = result.window_check
    reasons = {
        "sites": any(is_lossier) and site_share > MATERIAL_SITE_SHARE,
        "arrivals": bool(check and check.values.get("material")),
        "clustering": bool(with_code(result.warnings, "rows_cluster")),
    }
    return [
        Note(
            "posterior_disagrees",
            ranges_km=differing,
            q_inverse=own_q_inverse,
            reasons=[reason for reason, holds in reasons.items() if holds],
        )
    ]


def posterior_assumptions(network: Network, uncertainties: Uncertainties) -> list[Note]:
    data = network.survey.data
    no_band = np.isnan(data["f1_hz"] + data["f2_hz"])
    return [
        Note(
            "posterior_velocity_errors",
            members=EARTHS,
            velocity_percent=uncertainties.velocity_error_percent,
            interface_percent=uncertainties.interface_error_percent,
            gradient_chance=uncertainties.gradient_chance,
        ),
        Note(
            "posterior_arrivals",
            records=len(data),
            without_band=int(no_band.sum()),
            without_window=int(np.isnan(data["window_s"]).sum()),
        ),
        *network.notes,
    ]
