"""One network: all its parts drawn from a seed, and the κ that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from .attenuation import draw_q
from .basin import Basin, draw_basin
from .chance import choose, happens
from .depths import Depths, draw_depths
from .full_wave import full_wave_kappa, window_before_s
from .geometry import Geometry, draw_geometry
from .layers import Earth, Floats, Phase, Profile
from .rough_model import RoughModel, draw_rough_model
from .scatter import Lateral, Noise, Terms, draw_lateral, draw_noise, draw_terms
from .velocities import Crust, draw_crust

LARGE_SEEDS = range(2000, 3000)
P_SEEDS = range(3000, 4000)

BAND_SHARES = {(5, 20): 0.7, (8, 20): 0.12, (4, 16): 0.12, (10, 22): 0.06}
WINDOW_SHARES = {"S": {9: 0.7, 5: 0.15, 12: 0.15}, "P": {3: 0.7, 2: 0.15, 4: 0.15}}
SHORTEST_P_WINDOW_S = 1.0  # a record whose S leaves less than this is not measured
UNSTATED_SHARE = 0.1  # of tables that give neither band nor window
# At this κ a spectrum falls a thousandfold over 5-20 Hz. Beyond it real records sink into noise,
# and synthetic ones into the window's leakage, so a lossy crust has a smaller network.
LARGEST_KAPPA_S = 0.15


@dataclass(frozen=True)
class Measurement:
    band_hz: tuple[int, int]
    window_s: int  # S may cut a row's P window shorter
    stated: bool


@dataclass(frozen=True)
class Network:
    seed: int
    basin: Basin | None
    q_kind: str
    q: Profile
    crust: Crust
    earth: Earth
    model: RoughModel
    geometry: Geometry
    depths: Depths
    measurement: Measurement
    lateral: Lateral
    terms: Terms
    noise: Noise

    @property
    def states_phase(self) -> bool:
        """The files of the plain variety name no phase, and so are of S."""
        return self.seed in LARGE_SEEDS or self.seed in P_SEEDS

    @cached_property
    def window_s(self) -> Floats:
        """Each row's window."""
        room_s = _room_for_window_s(self.earth, self.geometry, self.depths)
        return np.minimum(self.measurement.window_s, room_s)

    @cached_property
    def full_wave_kappa_s(self) -> Floats:
        """Each row's κ through the plane-layered crust alone. This is all the cost."""
        return full_wave_kappa(
            self.earth,
            distance_km=self.geometry.distance_km,
            source_depth_km=self.depths.true_km[self.geometry.event],
            band_hz=self.measurement.band_hz,
            window_s=self.window_s,
        )

    @property
    def kappa_s(self) -> Floats:
        return (
            self.full_wave_kappa_s * self.lateral.factor
            + self.terms.site_mean_s
            + self.terms.station_s[self.geometry.station]
            + self.terms.event_s[self.geometry.event]
            + self.noise.row_s
        )


def draw_network(seed: int) -> Network:
    # Each part has its own stream, so that a change to one leaves the others' draws as they were.
    streams = iter(np.random.default_rng(seed).spawn(10))
    basin = draw_basin(next(streams))
    q_kind, q = draw_q(next(streams), basin=basin)
    crust = draw_crust(next(streams), basin=basin)
    earth = Earth.from_profiles(vs=crust.vs, q=q, phase="P" if seed in P_SEEDS else "S")
    geometry_rng, model_rng, depths_rng = next(streams), next(streams), next(streams)
    measurable_km = _measurable_km(earth, crust.moho_km)
    basement_km = basin.thickness_km if basin else 0.0
    while True:
        geometry = draw_geometry(
            geometry_rng, measurable_km=measurable_km, large=seed in LARGE_SEEDS
        )
        stations, events = len(geometry.stations_km), len(geometry.events_km)
        depths = draw_depths(
            depths_rng, count=events, basement_km=basement_km, moho_km=crust.moho_km
        )
        room_s = _room_for_window_s(earth, geometry, depths)
        geometry = geometry.with_rows(room_s >= SHORTEST_P_WINDOW_S)
        if geometry.complete:
            break
    return Network(
        seed=seed,
        basin=basin,
        q_kind=q_kind,
        q=q,
        crust=crust,
        earth=earth,
        model=draw_rough_model(model_rng, crust=crust, basin=basin),
        geometry=geometry,
        depths=depths,
        measurement=_draw_measurement(next(streams), phase=earth.phase),
        lateral=draw_lateral(next(streams), geometry=geometry),
        terms=draw_terms(next(streams), stations=stations, events=events),
        noise=draw_noise(next(streams), rows=len(geometry.distance_km)),
    )


def _room_for_window_s(earth: Earth, geometry: Geometry, depths: Depths) -> Floats:
    """The longest window that each row allows. Only that of P has a limit."""
    if earth.phase == "S":
        return np.full(len(geometry.event), np.inf)
    return window_before_s(
        earth, distance_km=geometry.distance_km, source_depth_km=depths.true_km[geometry.event]
    )


def _measurable_km(earth: Earth, moho_km: float) -> float:
    """About where κ reaches its limit, for waves that cross the top once and then run below it."""
    top_km, loss = 4.0, earth.t_star_per_km
    return (LARGEST_KAPPA_S - loss.integral(0, top_km)) / loss.mean(top_km, moho_km)


def _draw_measurement(rng: Generator, *, phase: Phase) -> Measurement:
    return Measurement(
        band_hz=choose(rng, BAND_SHARES),
        window_s=choose(rng, WINDOW_SHARES[phase]),
        stated=not happens(rng, share=UNSTATED_SHARE),
    )
