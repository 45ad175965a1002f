"""Spectra for any magnitude and distance, from a regional scaling (Petukhin et al. 1999)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._base import Floats, joined_tables, listing
from .._display import Displayed, Overview, Table
from .._notes import Note
from ..spectra.brune import brune_corner_hz, moment_n_m
from .decay import Decay
from .model import Scaling, reference_level, station_term, stations_with_terms
from .terms import far_field

FAR_KM = 1000.0
"""The paper's distance for source spectra, at which any source is a point."""
MINUS_3_DB = 0.7
"""The share of the peak amplitude that defines f_max, rounded as in the paper."""
PAPER_STRESS_DROP_MPA = 4.0
"""The 40 bar of the paper's Figure 9."""
BRUNE_DECADES, BRUNE_POINTS = 2, 21
"""From 0.5 Hz, Brune's branch reaches down to 0.005 Hz, which is below the corner of Mw 8."""


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Displayed):
    """Spectra of ground motion and of the source, from `predict_scaling`.

    Parameters
    ----------
    table : Table
        A row for each ``mw``, ``hypocentral_km`` and ``frequency_hz``. ``fsa_cm_s`` is the Fourier
        acceleration. ``moment_rate_n_m`` is the source spectrum, and ``f_max_hz`` is where its
        acceleration has fallen by 3 dB. The other columns are in log10. ``sigma`` is the standard
        deviation of one record, and ``sigma_between_event`` and ``sigma_within_event`` are its
        parts. ``mean_error`` is the error of the fitted level, and ``prediction_error`` joins it
        with ``sigma``. ``sigma_of_event_means`` is the paper's scatter. A fit that version 1.0
        stored has no other, so its ``sigma`` is that too, with a warning.
    assumptions : tuple of Note
        What the scaling assumed.
    warnings : tuple of Note
        What is extrapolated, or left as NaN.
    source : Table, default empty
        The source spectrum ``moment_rate_n_m`` for each ``mw`` and ``frequency_hz``, as in the
        paper's Figure 9. Its ``branch`` is ``brune`` below the frequencies of the scaling, and
        ``empirical`` at them. ``brune_moment_rate_n_m`` is Brune's spectrum throughout.

    Examples
    --------
    >>> qinvert.predict_scaling(qinvert.published_scaling(), [6, 7], 50)
    Prediction(mw='6, 7', hypocentral_km='50', rows=14)
    """

    table: Table
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    source: Table = field(default_factory=Table)

    def _overview(self) -> Overview:
        facts: dict[str, object] = {
            name: listing(f"{value:g}" for value in np.unique(self.table[name]))
            for name in ("mw", "hypocentral_km")
        }
        return Overview(
            facts=facts | {"rows": len(self.table["mw"])},
            table=self.table,
            sentences=self.assumptions,
            warnings=self.warnings,
        )


def predict(
    scaling: Scaling,
    mw: Floats,
    distance_km: Floats,
    *,
    station: str | None,
    stress_drop_mpa: float,
) -> Prediction:
    """Pair every magnitude with every hypocentral distance (equation 6)."""
    frequency_hz = scaling.coefficients["frequency_hz"]
    level = reference_level(scaling, mw)
    moment_rate = _moment_rate_n_m(level, mw, frequency_hz, scaling.decay)
    f_max_hz = np.array([f_max(frequency_hz, rate * frequency_hz**2) for rate in moment_rate])
    if station is not None:
        level = level + station_term(scaling, station)

    # For each row of the table, the index of its magnitude, its distance and its frequency.
    shape = len(mw), len(distance_km), len(frequency_hz)
    of_mw, of_distance, of_frequency = np.indices(shape).reshape(3, -1)
    log10_decay = scaling.decay.log10_ratio(
        mw[of_mw], distance_km[of_distance], frequency_hz[of_frequency]
    )
    sigmas = {name: sigma[of_frequency] for name, sigma in _record_sigmas(scaling, station).items()}
    level_error = _mean_error(scaling, mw, station)[of_mw, of_frequency]
    table = Table(
        mw=mw[of_mw],
        hypocentral_km=distance_km[of_distance],
        frequency_hz=frequency_hz[of_frequency],
        fsa_cm_s=10 ** (level[of_mw, of_frequency] + log10_decay),
        sigma=sigmas["sigma"],
        moment_rate_n_m=moment_rate[of_mw, of_frequency],
        f_max_hz=f_max_hz[of_mw],
        sigma_between_event=sigmas["sigma_between_event"],
        sigma_within_event=sigmas["sigma_within_event"],
        mean_error=level_error,
        prediction_error=np.hypot(sigmas["sigma"], level_error),
        sigma_of_event_means=scaling.coefficients["sigma"][of_frequency],
    )
    warnings = _extrapolation_warnings(scaling, mw, distance_km)
    if np.isnan(table["fsa_cm_s"]).any():
        warnings.append(Note("scaling_prediction_blank"))
    if np.isnan(f_max_hz).any():
        warnings.append(Note("scaling_f_max_blank"))
    brune_note = Note(
        "scaling_brune_branch", below_hz=float(frequency_hz.min()), stress_drop_mpa=stress_drop_mpa
    )
    return Prediction(
        table=table,
        assumptions=(*scaling.assumptions, brune_note),
        warnings=(*warnings, *_scatter_warnings(scaling)),
        source=_source_table(scaling, mw, moment_rate, stress_drop_mpa),
    )


def _source_table(
    scaling: Scaling, mw: Floats, moment_rate: Floats, stress_drop_mpa: float
) -> Table:
    """Continue each source spectrum to low frequencies with M0 / (1 + (f / fc)²) (Figure 9).

    As in the paper, the two branches are not adjusted to meet.
    """
    fitted_hz = scaling.coefficients["frequency_hz"]
    low_hz = fitted_hz.min() * np.logspace(-BRUNE_DECADES, 0, BRUNE_POINTS)[:-1]
    frequency_hz = np.concatenate([low_hz, fitted_hz])
    tables = []
    for magnitude, empirical in zip(mw, moment_rate, strict=True):
        moment = moment_n_m(magnitude)
        corner_hz = brune_corner_hz(moment, stress_drop_mpa, 1000 * scaling.decay.velocity_km_s)
        brune = moment / (1 + (frequency_hz / corner_hz) ** 2)
        tables.append(
            {
                "mw": np.full(len(frequency_hz), magnitude),
                "frequency_hz": frequency_hz,
                "moment_rate_n_m": np.concatenate([brune[: len(low_hz)], empirical]),
                "branch": np.repeat(["brune", "empirical"], [len(low_hz), len(fitted_hz)]),
                "brune_moment_rate_n_m": brune,
            }
        )
    return Table(joined_tables(tables))


def _moment_rate_n_m(level: Floats, mw: Floats, frequency_hz: Floats, decay: Decay) -> Floats:
    """The source spectrum of each magnitude, from its level at the reference (equations 7–8).

    At a great distance R, it is 4π ρ Vs³ R FSA(R) / (ω² exp(−π f R / (Q Vs))).
    """
    # The loss over so long a path is put in and taken out as a logarithm, or it could underflow.
    log10_far = level + decay.log10_ratio(mw[:, None], FAR_KM, frequency_hz)
    log10_far -= decay.log10_loss(FAR_KM, frequency_hz)
    # `far_field` undoes 1/R. This undoes the rest of a spreading of 1/Rⁿ.
    log10_far += (decay.spreading - 1) * np.log10(FAR_KM)
    displacement = 10**log10_far / (2 * np.pi * frequency_hz) ** 2
    return displacement / far_field(decay.density_g_cm3, decay.velocity_km_s, FAR_KM)


def f_max(frequency_hz: Floats, acceleration: Floats) -> float:
    """Where a source's acceleration spectrum has fallen 3 dB past its peak; NaN if it does not."""
    known = np.isfinite(acceleration)
    if not known.any():
        return np.nan
    log_frequency, log_amplitude = np.log(frequency_hz[known]), np.log(acceleration[known])
    log_cutoff = log_amplitude.max() + np.log(MINUS_3_DB)
    past_peak = log_frequency > log_frequency[log_amplitude.argmax()]
    below = np.flatnonzero((log_amplitude < log_cutoff) & past_peak)
    if not len(below):
        return np.nan
    # The two points around the crossing, in the rising order of amplitude that np.interp needs.
    around = [below[0], below[0] - 1]
    return float(np.exp(np.interp(log_cutoff, log_amplitude[around], log_frequency[around])))


def _extrapolation_warnings(scaling: Scaling, mw: Floats, distance_km: Floats) -> list[Note]:
    def outside(values: Floats, ends: tuple[float, float]) -> list[float]:
        return values[(values < ends[0]) | (values > ends[1])].tolist()

    warnings = []
    magnitudes = outside(mw, scaling.mw_range)
    if magnitudes:
        warnings.append(
            Note("scaling_mw_extrapolated", mw=magnitudes, mw_range=list(scaling.mw_range))
        )
    distances_km = outside(distance_km, scaling.distance_range_km)
    if distances_km:
        warnings.append(
            Note(
                "scaling_distance_extrapolated",
                distances_km=distances_km,
                range_km=list(scaling.distance_range_km),
            )
        )
    return warnings


def _record_sigmas(scaling: Scaling, station: str | None) -> dict[str, Floats]:
    """The standard deviations of one record at each frequency, in log10. NaN is not known."""
    table = scaling.coefficients
    blank = np.full(len(table["frequency_hz"]), np.nan)
    total, within = table.get("sigma_total", blank), table.get("sigma_within_event", blank)
    if station is not None:
        # A station's own term takes the place of the scatter between stations.
        between_stations = np.nan_to_num(table.get("sigma_between_station", blank))
        total, within = (
            np.sqrt(np.maximum(sigma**2 - between_stations**2, 0)) for sigma in (total, within)
        )
    return {
        # Version 1.0 stored only the scatter of the means of events, and gave that as sigma.
        "sigma": total if "sigma_total" in table else table["sigma"],
        "sigma_between_event": table.get("sigma_between_event", blank),
        "sigma_within_event": within,
    }


def _mean_error(scaling: Scaling, mw: Floats, station: str | None) -> Floats:
    """The error √(xᵀ C x) of the fitted level in log10, as magnitudes by frequencies.

    x holds the factors of the coefficients in equation 5, and C is their covariance.
    """
    if scaling.covariance is None:
        return np.full((len(mw), len(scaling.coefficients["frequency_hz"])), np.nan)
    is_station = [name == station for name in stations_with_terms(scaling)]
    factors = np.hstack([scaling.decay.branches(mw), np.tile(is_station, (len(mw), 1))])
    products = np.einsum("ma,mb->mab", factors, factors)[:, None]
    # A coefficient that is NaN must not spoil the predictions that do not need it.
    variance = np.where(products == 0, 0, products * scaling.covariance).sum(axis=(2, 3))
    return np.sqrt(np.maximum(variance, 0))


def _scatter_warnings(scaling: Scaling) -> list[Note]:
    """Why a standard deviation is blank."""
    table = scaling.coefficients
    if "sigma_total" not in table:
        return [Note("scaling_record_scatter_not_stored")]
    if "sigma_between_event" not in table:
        return []  # the published scaling, whose assumptions say so
    blank = np.isnan(table["sigma_between_event"])
    if blank.any():
        frequencies_hz = table["frequency_hz"][blank].tolist()
        return [Note("scaling_scatter_not_divided", frequencies_hz=frequencies_hz)]
    return []
