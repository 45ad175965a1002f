"""The tables of a posterior, from its draws."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._base import TEXT, Bools, Columns, Floats, rows_to_columns
from ..inference.network import Groups
from ..inference.quantities import Quantities
from ..inversion.mesh import Mesh
from .finding import Ranges
from .posterior_checks import ModelCheck

PRIOR_DRAWS = 4000
UNMOVED_SHIFT = 0.25
"""The data have not moved the prior where neither end of the 90% interval of ln Q has moved by this
share of its width."""
UNSAMPLED_SHARE = 0.01
"""Nor have they below the depth above which rays spend all but this share of their time."""
SITE_COLUMN = "site_kappa0_s"
STATION_DECIMALS = 6
"""Of a station's κ0 in each draw. With a thousand stations, more would triple a large file."""
SHOWN_BESIDE_RECORDS = ("magnitude", "station_latitude", "station_longitude")


def interval(draws: Floats, level: float) -> Floats:
    """The low end, the median and the high end, over the first two axes (chains and draws)."""
    tail = (1 - level) / 2
    return np.quantile(np.asarray(draws, dtype=float), [tail, 0.5, 1 - tail], axis=(0, 1))


def range_table(quantities: Quantities, ranges_km: Ranges, level: float) -> Columns:
    """For each range, its mean 1/Q, and the t* from the ground to its bottom."""
    rows = []
    for top_km, bottom_km in ranges_km:
        for quantity, draws in (
            ("q_inverse", quantities.mean_q_inverse(top_km, bottom_km)),
            ("t_star_s", quantities.t_star_s(bottom_km)),
        ):
            low, median, high = interval(draws, level)
            where = {"quantity": quantity, "top_km": top_km, "bottom_km": bottom_km}
            rows.append(where | {"low": low, "median": median, "high": high})
    return rows_to_columns(rows)


def profile_table(quantities: Quantities, level: float) -> Columns:
    """1/Q in each cell, beside the prior."""
    mesh, model = quantities.network.mesh, quantities.sample.model
    free_prior = model.q_prior.fixed_draws(PRIOR_DRAWS)
    prior = np.array([[mesh.whole(profile) for profile in free_prior]])
    low, median, high = interval(quantities.q_inverse, level)
    prior_low, prior_median, prior_high = interval(prior, level)
    unmoved = np.zeros(len(mesh), dtype=bool)
    free = quantities.q_inverse[..., mesh.free]
    unmoved[mesh.free] = _unmoved(free, free_prior, model.mean_times)
    return {
        "top_km": mesh.top_km,
        "q_inverse_low": low,
        "q_inverse_median": median,
        "q_inverse_high": high,
        "bottom_km": mesh.edges_km[1:],
        "prior_low": prior_low,
        "prior_median": prior_median,
        "prior_high": prior_high,
        "unmoved": unmoved,
    }


def _unmoved(q_inverse: Floats, prior: Floats, times: Floats) -> Bools:
    after, before = (np.log(interval(draws, 0.9))[[0, 2]] for draws in (q_inverse, prior[None]))
    in_place = np.abs(after - before).max(axis=0) < UNMOVED_SHIFT * (before[1] - before[0])
    # Below the rays, the prior carries on the Q above, which narrows it without any evidence.
    time_below = np.cumsum(times[::-1])[::-1]
    return in_place | (time_below < UNSAMPLED_SHARE * time_below[0])


def kappa0_table(quantities: Quantities, bottom_km: float, level: float) -> Columns:
    """Each named station's κ0. It has no rows if no station has a name."""
    stations = quantities.network.stations
    names = "kappa0_s", "kappa0_low_s", "kappa0_high_s"
    ends: Floats = np.zeros((3, 0))
    if stations is not None:
        ends = interval(quantities.kappa0_s(stations, bottom_km), level)
    return _group_table("station", stations, names, ends)


def event_table(quantities: Quantities, level: float) -> Columns:
    """Each named event's term. It has no rows if no event has a name."""
    events = quantities.network.events
    ends: Floats = np.zeros((3, 0))
    if events.names:
        ends = interval(quantities.offsets_s("event")[..., : len(events.names)], level)
    return _group_table("event", events, ("term_s", "term_low_s", "term_high_s"), ends)


def _group_table(
    kind: str, groups: Groups | None, names: tuple[str, str, str], ends: Floats
) -> Columns:
    named = [] if groups is None else groups.names
    counts = np.zeros(0, dtype=int) if groups is None else np.bincount(groups.index)
    low, median, high = ends[:, : len(named)]
    table = {kind: np.array(named, dtype=TEXT), "count": counts[: len(named)]}
    return table | dict(zip(names, (median, low, high), strict=True))


def fit_table(quantities: Quantities) -> Columns:
    """Each record, with what the posterior predicts for it."""
    network = quantities.network
    data = network.survey.data
    table: Columns = {}
    for kind, groups in (("station", network.stations), ("event", network.events)):
        if groups is not None and groups.names:
            labels = groups.names + [""] * (groups.count - len(groups.names))
            table[kind] = np.array(labels, dtype=TEXT)[groups.index]
    table |= {name: data[name] for name in ("distance_km", "source_depth_km")}
    table |= {name: network.extras[name] for name in SHOWN_BESIDE_RECORDS if name in network.extras}
    residual_s = quantities.sample.residual_s
    return table | {
        "kappa_s": data.kappa_s,
        "predicted_kappa_s": data.kappa_s - residual_s,
        "residual_s": residual_s,
        "path_residual_s": quantities.path_residual_s(),
    }


def cell_columns(mesh: Mesh) -> list[str]:
    """The name of each cell's column in the table of draws."""
    return [f"q_inverse {top:g}:{bottom:g}" for top, bottom in pairwise(mesh.edges_km)]


def draws_table(quantities: Quantities, kappa0_depth_km: float) -> Columns:
    """The joint draws of the profile and of κ0, one chain after another."""
    network, (chains, length) = quantities.network, quantities.site_s.shape
    table = {
        "chain": np.repeat(np.arange(1, chains + 1), length),
        "kappa0_s": quantities.t_star_s(kappa0_depth_km).ravel(),
        SITE_COLUMN: quantities.site_s.ravel(),
    }
    table |= zip(cell_columns(network.mesh), np.concatenate(quantities.q_inverse).T, strict=True)
    if network.stations is not None:
        kappa0_s = np.concatenate(quantities.kappa0_s(network.stations, kappa0_depth_km))
        for name, draws in zip(network.stations.names, kappa0_s.T, strict=False):
            table[f"kappa0_s {name}"] = draws.round(STATION_DECIMALS)
    return table


def checks_table(checks: Sequence[ModelCheck]) -> Columns:
    """Each check of the model, and what it spoils if it failed."""
    return {
        "check": np.array([check.name for check in checks], dtype=TEXT),
        "p_value": np.array([check.p_value for check in checks]),
        "failed": np.array([check.warning is not None for check in checks]),
        "spoils": np.array([" ".join(check.spoils) for check in checks], dtype=TEXT),
    }
