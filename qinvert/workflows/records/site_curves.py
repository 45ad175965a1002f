"""Give each record the amplification by which its spectrum is to be divided."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base import listing
from ..._errors import InputError
from ..._notes import Note
from ...earth.velocity import VelocityModel
from ...io.models.reader import read_velocity_model
from ...io.tables.amplification import AmplificationTable, StationCurve, read_amplification
from ...site.response import profile_response
from ...spectra.record import RecordFacts, SiteCurve
from .loading import Plan
from .metadata import RecordMetadata

PROFILE_FREQUENCIES_HZ = np.arange(1, 5001) / 25
"""Steps of 0.04 Hz follow the resonances of a few kilometres of sediment."""
SAME_DEPTH_KM = 0.002
LEAST_AMPLIFICATION = 1e-30

Sites = AmplificationTable | VelocityModel
"""What the user gave: a table of curves, or one profile for every station."""


def read_sites(amplification: Any, phase: str) -> Sites:
    """Read it before the records are, so that a mistake in it shows at once."""
    if not isinstance(amplification, VelocityModel):
        table = read_amplification(amplification)
        if table is not None:
            return table
    try:
        profile = read_velocity_model(amplification, site=True)
    except InputError as error:
        raise InputError(Note("amplification_unreadable", problem=str(error))) from None
    if phase != "S":
        raise InputError(
            "A profile gives the amplification of S only. For P, give a table of amplification"
        )
    return profile


def with_site_curves(plans: list[Plan], sites: Sites, metadata: RecordMetadata) -> list[Plan]:
    """The plans with their curves. Notes, warnings and inputs are added to `metadata`."""
    if isinstance(sites, VelocityModel):
        return _with_profile(plans, sites, metadata)
    metadata.notes += sites.notes
    metadata.inputs += sites.inputs
    by_station = defaultdict(list)
    for curve in sites.curves:
        by_station[curve.station].append(curve)
    highest_km: dict[str, float] = defaultdict(lambda: np.inf)
    for plan in plans:
        station = plan.facts.station
        highest_km[station] = min(highest_km[station], plan.facts.receiver_depth_km)

    curved = []
    for plan in plans:
        facts = plan.facts
        names = (f"{facts.network}.{facts.station}", facts.station, "")
        candidates = (curve for name in names for curve in by_station[name])
        own = next((c for c in candidates if _applies(c, facts, highest_km[facts.station])), None)
        if own is None:
            curved.append(replace(plan, flags=(*plan.flags, Note("flag_no_site_curve"))))
        else:
            curved.append(replace(plan, site=own.curve))
    stations = {plan.facts.station for plan in curved if plan.site is not None}
    if not stations:
        listed = sorted({curve.station for curve in sites.curves})
        recorded = sorted({plan.facts.station for plan in plans} - {""})
        raise InputError(
            f"The amplification is for the stations {listing(map(repr, listed))}, but the records "
            f"are from {listing(map(repr, recorded))}, or from sensors at other depths"
        )
    metadata.notes.append(Note("amplification_divided_out", stations=len(stations)))
    return curved


def _applies(curve: StationCurve, facts: RecordFacts, highest_km: float) -> bool:
    """A curve without a depth is that of the station's highest sensor."""
    depth_km = highest_km if curve.depth_km is None else curve.depth_km
    same_network = not (curve.network and facts.network) or curve.network == facts.network
    return same_network and abs(depth_km - facts.receiver_depth_km) <= SAME_DEPTH_KM


def _with_profile(
    plans: list[Plan], profile: VelocityModel, metadata: RecordMetadata
) -> list[Plan]:
    """The motion at each sensor's depth, over that of the half-space's outcrop."""
    depths_km = sorted({plan.facts.receiver_depth_km for plan in plans if plan.reason is None})
    responses = {
        depth_km: profile_response(
            profile,
            PROFILE_FREQUENCIES_HZ,
            incidence_deg=0.0,
            depth_km=None,
            outcrop=True,
            to_depth_km=depth_km,
            to_outcrop=False,
        )
        for depth_km in depths_km or [0.0]
    }
    curves = {
        depth_km: SiteCurve(
            PROFILE_FREQUENCIES_HZ, np.maximum(np.abs(response.transfer), LEAST_AMPLIFICATION)
        )
        for depth_km, response in responses.items()
    }
    highest = next(iter(responses.values()))
    metadata.inputs += profile.inputs
    metadata.notes += [
        *highest.assumptions,
        Note("amplification_from_profile", profile=profile.name, kappa0_s=highest.kappa0_s),
    ]
    stations = {plan.facts.station for plan in plans} - {""}
    if len(stations) > 1:
        metadata.warnings.append(Note("one_profile_for_all_stations", stations=len(stations)))
    return [replace(plan, site=curves.get(plan.facts.receiver_depth_km)) for plan in plans]
