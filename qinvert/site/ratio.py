"""The ratio of surface to downhole spectra, and the profile that explains it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from .._base import Bools, Columns, Floats, InputError, rows_to_columns
from ..spectra.fits import long_run_variance
from .propagator import Profile, transfer, with_values

SMOOTHINGS = ("konno-ohmachi", "boxcar", "none")
Q_RANGE = (1.0, 2000.0)
VS_RANGE = (0.5, 2.0)


def smoother(frequency: Floats, centres: Floats, kind: str, half_decades: float) -> Floats:
    """Weights from a spectrum's frequencies to the centres. The nearest one always counts."""
    apart = np.abs(np.log10(np.maximum(frequency, 1e-9) / centres[:, None]))
    weights = (apart == apart.min(axis=1, keepdims=True)) * 1e-9
    if kind != "none":  # Konno & Ohmachi's main lobe has b = π / half_decades
        weights += (apart <= half_decades) * (
            np.sinc(apart / half_decades) ** 4 if kind == "konno-ohmachi" else 1
        )
    return weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class EventRatio:
    """One event's power spectra, and the smoothing that makes a ratio of them."""

    frequency: Floats
    surface: Floats
    downhole: Floats
    downhole_noise: Floats
    weights: Floats
    clear: Bools

    def observed(self) -> Floats:
        return self._log_ratio(self.downhole)

    def predicted(self, profile: Profile, incidence_deg: float, depth_km: float) -> Floats:
        """Smoothed as the data are, since smoothing and noise lower peaks as damping does."""
        gain = np.abs(transfer(profile, self.frequency, incidence_deg, depth_km)) ** 2
        return self._log_ratio(self.surface / np.maximum(gain, 1e-30) + self.downhole_noise)

    def _log_ratio(self, downhole: Floats) -> Floats:
        return np.log(self.weights @ self.surface / (self.weights @ downhole)) / 2


def stacked(log_ratios: Sequence[Floats], events: Sequence[EventRatio]) -> Floats:
    """The mean over the events that are clear of noise at each frequency; NaN where none is."""
    clear = np.array([event.clear for event in events])
    total = np.where(clear, log_ratios, 0).sum(0)
    return np.divide(total, clear.sum(0), out=np.full(len(total), np.nan), where=clear.any(0))


def fit_profile(
    profile: Profile,
    events: Sequence[EventRatio],
    inside: Bools,
    geometry: tuple[float, float],
    q_groups: Sequence[Sequence[int]],
    vs_groups: Sequence[Sequence[int]],
) -> tuple[Profile, Columns, Columns, list[str]]:
    """The fitted profile, its parameters, misfit curves and warnings.

    The layers of a group, counted from 1, share one Q or one factor on Vs.
    """
    groups = [("q", _layers(g, profile, geometry[1])) for g in q_groups]
    groups += [("vs", _layers(g, profile, geometry[1])) for g in vs_groups]
    for kind in ("q", "vs"):
        used = [layer for k, layers in groups if k == kind for layer in layers]
        if len(set(used)) < len(used):
            raise InputError(f"A layer is named twice in --fit-{kind}")
    observed = stacked([event.observed() for event in events], events)
    inside = inside & np.isfinite(observed)
    if inside.sum() < 5 + 2 * len(groups):
        raise InputError("Too little of the band is above the noise to fit. Widen --band")

    def built(logs: Floats) -> Profile:
        trial = profile
        for (kind, layers), value in zip(groups, np.exp(logs), strict=True):
            trial = with_values(trial, layers, **{"q" if kind == "q" else "vs_factor": value})
        return trial

    def residual(logs: Floats) -> Floats:
        trial = built(logs)
        return (stacked([e.predicted(trial, *geometry) for e in events], events) - observed)[inside]

    limits = np.log([Q_RANGE if kind == "q" else VS_RANGE for kind, _ in groups]).T
    # Resonances make the misfit in Vs many-valleyed, so start from the best few of a grid.
    factors = np.linspace(-0.5, 0.5, max(int(150 ** (1 / max(len(vs_groups), 1))), 1) // 2 * 2 + 1)
    factors = factors if len(factors) > 1 else np.zeros(1)
    starts = [
        np.array([np.log(15)] * len(q_groups) + list(vs))
        for vs in product(factors, repeat=len(vs_groups))
    ]
    starts = sorted(starts, key=lambda logs: float(np.sum(residual(logs) ** 2)))[:4]
    best = min(
        (least_squares(residual, s, bounds=limits) for s in starts), key=lambda fit: fit.cost
    )
    variance = long_run_variance(best.fun, len(groups))
    errors = np.sqrt(
        variance * np.diag(np.linalg.inv(best.jac.T @ best.jac + 1e-12 * np.eye(len(groups))))
    )

    rows, curves, warnings = [], [], []
    for i, (kind, layers) in enumerate(groups):
        label = ",".join(str(layer + 1) for layer in layers)
        name, unit = ("q", 1.0) if kind == "q" else ("vs_km_s", profile.speed[layers[0]])
        value, error = unit * np.exp(best.x[i]), errors[i]
        if error > 1 or np.abs(best.x[i] - limits[:, i]).min() < 0.02:
            error = np.inf
            warnings.append(
                f"The ratio does not determine {name} of layers {label}: do not use its value, "
                f"{value:.3g}."
            )
        rows.append({"parameter": name, "layers": label, "value": value, "error": value * error})
        for shift in np.linspace(-1, 1, 41) * (1.5 if kind == "q" else 0.3):
            misfit = float(np.sqrt(np.mean(residual(best.x + shift * np.eye(len(groups))[i]) ** 2)))
            curves.append(
                {"parameter": name, "layers": label, "value": value * np.exp(shift), "rms": misfit}
            )
    if (misfit := float(np.sqrt(np.mean(best.fun**2)))) > 0.4:
        warnings.append(
            f"The fitted ratio is off by a factor of {np.exp(misfit):.2g} (rms), so Q may be "
            "standing in for a wrong profile. Try --fit-vs."
        )
    return built(best.x), rows_to_columns(rows), rows_to_columns(curves), warnings


def _layers(group: Sequence[Any], profile: Profile, depth_km: float) -> list[int]:
    above = int(np.count_nonzero(profile.thickness(depth_km)))
    if not len(group) or any(layer not in range(1, above + 1) for layer in group):
        raise InputError(
            f"Layers to fit are counted from 1 to {above}, those above the sensor, not "
            f"{list(group)}"
        )
    return [int(layer) - 1 for layer in group]
