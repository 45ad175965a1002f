"""Surface and downhole records together (Seale & Archuleta 1989)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base import (
    Columns,
    Floats,
    InputError,
    joined_tables,
    reciprocal,
    rows_to_columns,
)
from ..earth.velocity import VelocityModel
from ..spectra.record import Record, Rejected
from .comparison import delta_kappa, event_ratio, ratio_table
from .frames import common_orientation, in_surface_frame, orient_event, to_sh
from .options import BoreholeSettings
from .orientation import correlation_at, first_pulse
from .pairs import Pair, make_pair
from .propagator import Profile, as_profile, transfer
from .ratio import fit_profile

LINEAR_STRAIN = 1e-4
LOWEST_HZ, HIGHEST_HZ = 0.3, 40.0


@dataclass(frozen=True, eq=False)
class Borehole:
    """``orientation_deg`` is the azimuth of the downhole north (or first) component.

    ``tables`` holds ``events``, ``ratio``, ``traces`` and ``correlation``, and after a fit ``fit``
    and ``misfit``. ``profile`` is the fitted one, if any. What could not be had is NaN.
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
    tables: dict[str, Columns] = field(repr=False)
    profile: VelocityModel | None = field(repr=False)
    settings: dict[str, Any] = field(repr=False)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = field(default=(), repr=False)


def shear_strain(peak_velocity_cm_s: Sequence[float], phase_velocity_km_s: float) -> float:
    """The upper bound of equation 11, from the peaks of the horizontal components."""
    return float(np.linalg.norm(peak_velocity_cm_s) / (1e5 * phase_velocity_km_s))


def analyse(
    records: Sequence[tuple[Record, Record]], model: VelocityModel | None, options: BoreholeSettings
) -> Borehole:
    notes: list[str] = []
    warnings: list[str] = []
    profile = None if model is None else as_profile(model)
    if model is not None and profile is not None:
        notes += [*model.notes, *profile.notes]
    if (options.fit_q or options.fit_vs) and (model is None or model.profile("S")[1].any()):
        raise InputError("A fit needs a --profile of uniform layers")
    depth = (
        options.depth_km
        or records[0][1].facts.receiver_depth_km - records[0][0].facts.receiver_depth_km
    )
    if depth <= 0:
        if profile is None:
            raise InputError("The records do not give the downhole sensor's depth. Give --depth KM")
        depth = profile.depth(None)
        notes.append(
            f"The sensor is taken to be at the top of the profile's half-space, {1000 * depth:g} m."
        )

    pairs, rows = [], []
    for surface, downhole in records:
        try:
            pair = make_pair(surface, downhole, options.window_s)
            rows.append(orient_event(pair, depth, options))
            pairs.append(pair)
        except Rejected as why:
            warnings.append(f"{surface.facts.event} is left out. {why}.")
    if not pairs:
        raise InputError(f"No pair of records can be used. {warnings[0]}")
    orientation = common_orientation(rows, pairs, options, notes, warnings)
    pairs = [in_surface_frame(pair, orientation) for pair in pairs]
    delays = [first_pulse(pair, pair.downhole, depth) for pair in pairs]
    time = float(np.median([delay.lag_s for delay in delays]))
    if min(delay.margin * delay.sign for delay in delays) < 1.5:
        warnings.append(
            "The first pulse is not distinct in every event, so the 180° choice and the interval "
            "velocity are uncertain."
        )
    pairs = [to_sh(pair, options) for pair in pairs]
    if any(len(pair.surface) > 1 for pair in pairs):
        notes.append(
            "Without a back-azimuth there is no SH direction, so both horizontals are used "
            "together."
        )

    highest = min(HIGHEST_HZ, *(pair.highest_hz for pair in pairs))
    centres = np.geomspace(LOWEST_HZ, highest, 300)
    ratios = [event_ratio(pair, centres, options) for pair in pairs]
    low, high = options.band_hz or (0.5, 20.0)
    inside = (centres >= low) & (centres <= high)
    tables: dict[str, Columns] = {}
    if profile is not None and model is not None and (options.fit_q or options.fit_vs):
        geometry = options.incidence_deg, depth
        profile, tables["fit"], tables["misfit"], doubts = fit_profile(
            profile, ratios, inside, geometry, options.fit_q, options.fit_vs
        )
        warnings += doubts
        vp = (
            None if model.vp_km_s is None else model.vp_km_s * profile.speed / model.profile("S")[0]
        )
        model = replace(
            model,
            top_km=profile.top,
            vp_km_s=vp,
            vs_km_s=profile.speed,
            qs=reciprocal(profile.q_inverse),
        )
    tables["ratio"] = ratio_table(centres, ratios, profile, options, depth)

    traces = []
    for pair, delay, row in zip(pairs, delays, rows, strict=True):
        peaks = [
            np.linalg.norm(v[:, pair.signal], axis=0).max() for v in (pair.surface, pair.downhole)
        ]
        row |= {
            "lag_s": delay.lag_s,
            "interval_velocity_km_s": depth / delay.lag_s,
            "correlation": correlation_at(pair, pair.surface[0], pair.downhole[0], delay.lag_s),
            "peak_amplification": peaks[0] / peaks[1],
        }
        row |= _strains(row.pop("peak_velocity"), pair, profile, options, depth / time)
        traces.append(_traces(pair, profile, options, depth))
    tables["events"] = events = rows_to_columns(rows)
    if (strain := np.fmax(events["strain"], events["vertical_strain"]).max()) > LINEAR_STRAIN:
        warnings.append(
            f"Shear strain reaches {strain:.2g}, above 1e-4: the soil may not be linear."
        )
    if not all(pair.calibrated for pair in pairs):
        notes.append(
            "The records' unit is not known: both sensors are taken to have the same gain, and "
            "there is no strain. Give --unit."
        )
    if profile is not None and options.incidence_deg == 0:
        notes.append("The profile's response is for vertical incidence.")
    notes.append("The interval velocity is depth over delay, which oblique incidence raises.")
    tables["traces"] = joined_tables(traces)
    tables["correlation"] = {"lag_s": delays[0].lags, "correlation": delays[0].correlation}
    delta, error, used = delta_kappa(pairs, options.band_hz or (2.0, 20.0))
    if not delta > 2 * error:
        warnings.append(
            "Δκ is not clearly above zero, as resonances can hide it, so it gives no mean Q."
        )
    return Borehole(
        records[0][0].facts.station,
        depth,
        orientation,
        time,
        depth / time,
        float(np.exp(np.log(events["peak_amplification"]).mean())),
        delta,
        error,
        time / delta if delta > 2 * error else np.nan,
        used,
        tables,
        model,
        dict(vars(options)),
        tuple(notes),
        tuple(warnings),
    )


def _strains(
    peaks: Floats,
    pair: Pair,
    profile: Profile | None,
    options: BoreholeSettings,
    interval_speed: float,
) -> dict[str, float]:
    """Equation 11 gives 0 at vertical incidence, so the upgoing wave's v/Vs is given too."""
    facts, sine = pair.facts, np.sin(np.radians(options.incidence_deg))
    if sine == 0:  # the paper's straight ray
        known = facts.distance_km and facts.source_depth_km is not None
        sine = np.sin(np.arctan2(facts.distance_km, facts.source_depth_km)) if known else np.nan  # type: ignore[arg-type]
    base, soft = (
        (interval_speed,) * 2 if profile is None else (profile.speed[-1], profile.speed.min())
    )
    return {
        "strain": shear_strain(peaks.tolist(), base / sine),
        "vertical_strain": shear_strain(peaks.tolist(), soft),
    }


def _traces(
    pair: Pair, profile: Profile | None, options: BoreholeSettings, depth: float
) -> Columns:
    """The low-passed records about the window, and the surface made from the downhole (eq. 12)."""
    from scipy.signal import butter, sosfiltfilt

    series = {"surface": pair.surface[0], "downhole": pair.downhole[0]}
    count = len(series["surface"])
    if profile is not None:
        gain = transfer(
            profile, np.fft.rfftfreq(2 * count, pair.interval_s), options.incidence_deg, depth
        )
        series["synthetic"] = np.fft.irfft(np.fft.rfft(series["downhole"], 2 * count) * gain)[
            :count
        ]
    poles = butter(
        2, min(options.low_pass_hz, 0.45 / pair.interval_s), fs=1 / pair.interval_s, output="sos"
    )
    shown = np.arange(max(pair.windows.start - round(1 / pair.interval_s), 0), pair.windows.end)
    table = {
        "event": np.full(len(shown), pair.facts.event),
        "time_s": np.round(shown * pair.interval_s, 9),
    }
    return table | {name: sosfiltfilt(poles, values)[shown] for name, values in series.items()}
