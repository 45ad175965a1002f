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
    band,
    one_of,
    positive,
    reciprocal,
    rows_to_columns,
    within,
)
from ..earth.velocity import VelocityModel
from ..spectra.fits import fit_log
from ..spectra.record import Record, Rejected
from .orientation import PULSE_S, correlation_at, first_pulse, strongest_direction, turn_to_surface
from .pairs import Pair, clear_of_noise, make_pair, rotated
from .propagator import Profile, as_profile, transfer
from .ratio import SMOOTHINGS, EventRatio, fit_profile, smoother, stacked

LINEAR_STRAIN = 1e-4
LOWEST_HZ, HIGHEST_HZ = 0.3, 40.0


@dataclass(frozen=True)
class Options:
    """See `qinvert.analyse_borehole`."""

    depth_km: float | None = None
    orientation_deg: float | None = None
    back_azimuth_deg: float | None = None
    incidence_deg: float = 0.0
    window_s: float | None = None
    band_hz: tuple[float, float] | None = None
    smoothing: str = "konno-ohmachi"
    smooth_decades: float = 0.08
    low_pass_hz: float = 10.0
    fit_q: Sequence[Sequence[int]] = ()
    fit_vs: Sequence[Sequence[int]] = ()

    def __post_init__(self) -> None:
        one_of("smoothing", self.smoothing, SMOOTHINGS)
        positive("The smoothing width", self.smooth_decades)
        positive("The low-pass frequency", self.low_pass_hz)
        within("The incidence in degrees", self.incidence_deg, 0, 89.99)
        if self.band_hz is not None:
            band("The band", self.band_hz)
        for name, value, low, high in (
            ("The sensor's depth in km", self.depth_km, 1e-4, 11),
            ("The window length in s", self.window_s, 0.5, 3600),
            ("The orientation", self.orientation_deg, -360, 360),
            ("The back-azimuth", self.back_azimuth_deg, -360, 360),
        ):
            if value is not None:
                within(name, value, low, high)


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
    records: Sequence[tuple[Record, Record]], model: VelocityModel | None, options: Options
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
            rows.append(_orient(pair, depth, options))
            pairs.append(pair)
        except Rejected as why:
            warnings.append(f"{surface.facts.event} is left out. {why}.")
    if not pairs:
        raise InputError(f"No pair of records can be used. {warnings[0]}")
    orientation = _orientation(rows, pairs, options, notes, warnings)
    pairs = [_in_surface_frame(pair, orientation) for pair in pairs]
    delays = [first_pulse(pair, pair.downhole, depth) for pair in pairs]
    time = float(np.median([delay.lag_s for delay in delays]))
    if min(delay.margin * delay.sign for delay in delays) < 1.5:
        warnings.append(
            "The first pulse is not distinct in every event, so the 180° choice and the interval "
            "velocity are uncertain."
        )
    pairs = [_to_sh(pair, options) for pair in pairs]
    if any(len(pair.surface) > 1 for pair in pairs):
        notes.append(
            "Without a back-azimuth there is no SH direction, so both "
            "horizontals are used together."
        )

    highest = min(HIGHEST_HZ, *(pair.highest_hz for pair in pairs))
    centres = np.geomspace(LOWEST_HZ, highest, 300)
    ratios = [_ratio(pair, centres, options) for pair in pairs]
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
    tables["ratio"] = _ratio_table(centres, ratios, profile, options, depth)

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
    tables["traces"] = {key: np.concatenate([t[key] for t in traces]) for key in traces[0]}
    tables["correlation"] = {"lag_s": delays[0].lags, "correlation": delays[0].correlation}
    delta, error, used = _delta_kappa(pairs, options.band_hz or (2.0, 20.0))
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


def _back_azimuth(pair: Pair, options: Options) -> float | None:
    return (
        pair.facts.back_azimuth_deg
        if options.back_azimuth_deg is None
        else options.back_azimuth_deg
    )


def _orient(pair: Pair, depth: float, options: Options) -> dict[str, Any]:
    """One event's two estimates of the downhole sensor's azimuth."""
    frequency, spectra = (
        np.fft.rfftfreq(pair.surface.shape[1], pair.interval_s),
        np.fft.rfft(pair.surface),
    )
    velocity = np.fft.irfft(
        spectra * np.clip(frequency / 0.1 - 1, 0, 1) / (2j * np.pi * np.maximum(frequency, 0.1))
    )
    row: dict[str, Any] = {"event": pair.facts.event, "window_from": pair.windows.source}
    row |= dict.fromkeys(("orientation_deg", "sh_orientation_deg", "coherence"), np.nan)
    row["peak_velocity"] = np.abs(velocity[:, pair.signal]).max(1) * (
        1 if pair.calibrated else np.nan
    )
    if len(pair.surface) == 1:
        first_pulse(pair, pair.downhole, depth)  # refuses a pair that has no delay
        return row
    turn, row["coherence"] = turn_to_surface(pair)
    turn += 90 - 90 * first_pulse(pair, rotated(pair.downhole, turn), depth).sign
    row["orientation_deg"] = azimuth = ((pair.surface_azimuth_deg or 0) - turn) % 360
    row["mirrored"] = (
        turn_to_surface(replace(pair, downhole=pair.downhole[::-1]))[1] > 1.5 * row["coherence"]
    )
    if (back := _back_azimuth(pair, options)) is not None:
        pulse = pair.downhole[:, pair.windows.arrival :][:, : round(PULSE_S / pair.interval_s)]
        paper = back + 90 - strongest_direction(pulse)
        row["sh_orientation_deg"] = (azimuth + (paper - azimuth + 90) % 180 - 90) % 360
    return row


def _orientation(
    rows: list[dict[str, Any]],
    pairs: list[Pair],
    options: Options,
    notes: list[str],
    warnings: list[str],
) -> float:
    if any([row.pop("mirrored", False) for row in rows]):
        warnings.append(
            "The horizontals match better when exchanged: a channel may be mislabelled or reversed."
        )
    if options.orientation_deg is not None:
        return options.orientation_deg % 360
    if not (known := [row for row in rows if np.isfinite(row["orientation_deg"])]):
        notes.append("With one horizontal a sensor, the two are taken to be parallel and along SH.")
        return np.nan
    if any(pair.surface_azimuth_deg is None for pair in pairs):
        notes.append("The surface sensor's first horizontal is taken to point north.")
    angles, weights = (
        np.array([row[key] for row in known]) for key in ("orientation_deg", "coherence")
    )
    axis = np.angle(weights @ np.exp(2j * np.radians(angles)), deg=True) / 2
    mean = (axis + 180 * (weights @ np.cos(np.radians(angles - axis)) < 0)) % 360
    if (spread := np.abs((angles - mean + 180) % 360 - 180).max()) > 15:
        warnings.append(f"The events disagree on the orientation by up to {spread:.0f}°.")
    if weights.max() < 0.55:
        warnings.append("The sensors are barely coherent, so the orientation is uncertain.")
    return float(mean)


def _in_surface_frame(pair: Pair, orientation: float) -> Pair:
    if len(pair.surface) == 1:
        return pair
    return replace(
        pair, downhole=rotated(pair.downhole, (pair.surface_azimuth_deg or 0) - orientation)
    )


def _to_sh(pair: Pair, options: Options) -> Pair:
    back = _back_azimuth(pair, options)
    if back is None or len(pair.surface) == 1:
        return pair
    turn = back - 90 - (pair.surface_azimuth_deg or 0)
    return replace(
        pair, surface=rotated(pair.surface, turn)[:1], downhole=rotated(pair.downhole, turn)[:1]
    )


def _power(pair: Pair, samples: Floats, part: slice | None = None) -> Floats:
    return (np.abs(pair.spectra(samples, part)[1]) ** 2).sum(0) + 1e-300


def _ratio(pair: Pair, centres: Floats, options: Options) -> EventRatio:
    frequency = pair.spectra(pair.surface)[0]
    weights = smoother(frequency, centres, options.smoothing, options.smooth_decades)
    used = weights.any(axis=0)
    noise = (
        0 * frequency
        if pair.windows.noise is None
        else _power(pair, pair.downhole, slice(*pair.windows.noise))
    )
    clear = (weights @ clear_of_noise(pair) > 0.5) & (centres >= 3 * frequency[1])
    surface, downhole = _power(pair, pair.surface), _power(pair, pair.downhole)
    return EventRatio(
        frequency[used], surface[used], downhole[used], noise[used], weights[:, used], clear
    )


def _ratio_table(
    centres: Floats,
    ratios: list[EventRatio],
    profile: Profile | None,
    options: Options,
    depth: float,
) -> Columns:
    logs = [ratio.observed() for ratio in ratios]
    mean, count = stacked(logs, ratios), np.sum([ratio.clear for ratio in ratios], axis=0)
    variance = (
        stacked([(log - mean) ** 2 for log in logs], ratios)
        * count
        / np.where(count > 1, count - 1, np.nan)
    )
    table = {
        "frequency_hz": centres,
        "ratio": np.exp(mean),
        "log_scatter": np.sqrt(variance),
        "events": count,
    }
    if profile is not None:
        table["predicted"] = np.exp(
            stacked([r.predicted(profile, options.incidence_deg, depth) for r in ratios], ratios)
        )
        table["transfer"] = np.abs(transfer(profile, centres, options.incidence_deg, depth))
    return table


def _delta_kappa(
    pairs: list[Pair], band_hz: tuple[float, float]
) -> tuple[float, float, tuple[float, float]]:
    """From the unsmoothed log ratio, in which a layer's peaks and troughs average out."""
    fits, ends = [], []
    for pair in pairs:
        frequency = pair.spectra(pair.surface)[0]
        inside = clear_of_noise(pair) & (frequency >= band_hz[0]) & (frequency <= band_hz[1])
        if inside.sum() >= 20:
            ratio = np.log(_power(pair, pair.surface) / _power(pair, pair.downhole)) / 2
            fits.append(fit_log(frequency[inside], ratio[inside], "acceleration"))
            ends.append(frequency[inside][[0, -1]])
    if not fits:
        return np.nan, np.nan, band_hz
    # The error is mostly the site's own resonances, which more events do not lessen.
    delta, error = np.mean([[fit.kappa_s, fit.kappa_error_s] for fit in fits], axis=0)
    return float(delta), float(error), (float(np.min(ends)), float(np.max(ends)))


def _strains(
    peaks: Floats, pair: Pair, profile: Profile | None, options: Options, interval_speed: float
) -> dict[str, float]:
    """Equation 11 gives 0 at vertical incidence, so the strain v/Vs of the upgoing wave is given too."""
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


def _traces(pair: Pair, profile: Profile | None, options: Options, depth: float) -> Columns:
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
