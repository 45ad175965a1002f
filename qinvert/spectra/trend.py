"""κ against distance as a line, a hinged line, or a shape common to all stations."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import Columns, Floats, InputError, Ints, reciprocal, rows_to_columns

CURVE_KNOTS = 8


@dataclass(frozen=True, eq=False)
class Trend:
    """``table`` has a row for each group. ``points`` were fitted, and ``curves`` are the fits."""

    table: Columns
    points: Columns = field(repr=False)
    curves: Columns = field(repr=False)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Points:
    distance: Floats
    kappa: Floats
    weight: Floats
    group: Ints

    def take(self, rows: Any) -> Points:
        return Points(self.distance[rows], self.kappa[rows], self.weight[rows], self.group[rows])

    def merged(self, key: Any) -> Points:
        """Weighted means of the points that share a group and a key."""
        _, first, index = np.unique(
            np.unique(key, return_inverse=True)[1] * (self.group.max() + 1) + self.group, True, True
        )
        total = np.bincount(index, self.weight)
        distance, kappa = (
            np.bincount(index, self.weight * v) / total for v in (self.distance, self.kappa)
        )
        return Points(distance, kappa, total.astype(float), self.group[first])


@dataclass(frozen=True, eq=False)
class _Fit:
    """κ = level[group] + basis(R) @ terms."""

    knots: Floats
    level: Floats
    level_error: Floats
    terms: Floats
    covariance: Floats
    squares: float
    spare: float


def _basis(distance: Floats, knots: Floats) -> Floats:
    """Distance run within each segment, so that the terms are the segments' slopes."""
    return np.diff(np.minimum(distance[:, None], np.concatenate([[0], knots, [np.inf]])))


def _solve(points: Points, knots: Floats, stiffness: float = 0.0, lost: int = 0) -> _Fit | None:
    group = np.unique(points.group, return_inverse=True)[1]
    weight, total = points.weight, np.bincount(group, points.weight)
    values = np.column_stack([_basis(points.distance, knots), points.kappa])
    means = np.column_stack([np.bincount(group, weight * v) / total for v in values.T])
    centred = (values - means[group]) * np.sqrt(weight)[:, None]
    design, data = centred[:, :-1], centred[:, -1]
    normal = design.T @ design
    bends = np.diff(np.eye(len(normal)), axis=0)
    stiff = normal + stiffness * np.trace(normal) * bends.T @ bends
    if np.linalg.eigvalsh(stiff)[
        0
    ] <= 1e-18 * weight.sum() * points.distance.max() ** 2 + 1e-13 * np.trace(stiff):
        return None
    inverse = np.linalg.inv(stiff)
    terms = inverse @ design.T @ data
    squares = float(np.sum((data - design @ terms) ** 2))
    spare = len(data) - len(total) - float(np.trace(inverse @ normal)) - lost
    variance = squares / spare if spare > 0.5 else np.nan
    covariance = variance * inverse
    error = np.sqrt(variance / total + np.sum(means[:, :-1] @ covariance * means[:, :-1], axis=1))
    return _Fit(
        knots, means[:, -1] - means[:, :-1] @ terms, error, terms, covariance, squares, spare
    )


def _best(points: Points, hinge_km: float | str | None, curve: bool) -> _Fit | None:
    if curve:
        knots = np.linspace(points.distance.min(), points.distance.max(), CURVE_KNOTS + 2)[1:-1]
        fits = [_solve(points, knots, stiffness) for stiffness in np.logspace(-3, 3, 25)]
        count = len(points.kappa)

        def criterion(fit: _Fit) -> float:
            """Twice the Bayesian penalty: cross-validation follows clusters of like records."""
            return count * np.log(fit.squares + 1e-30) + 2 * (count - fit.spare) * np.log(count)

        return min(filter(None, fits), key=criterion, default=None)
    if hinge_km == "auto":
        near, far = np.quantile(points.distance, [0.1, 0.9])
        trials = np.linspace(near, far, 101)
        fits = [_solve(points, np.array([trial]), lost=1) for trial in trials]
        return min(filter(None, fits), key=lambda fit: fit.squares, default=None)
    return _solve(points, np.array([] if hinge_km is None else [hinge_km], dtype=float))


def fit_trend(
    rows: Points,
    record: Ints,
    names: list[str],
    *,
    bin_km: float | None,
    hinge_km: float | str | None,
    common: str | None,
    velocity_km_s: float,
) -> Trend:
    """Errors come from the scatter between records, or between bins, which all weigh the same."""
    points = rows.merged(record if bin_km is None else rows.distance // bin_km)
    if bin_km is not None:
        points = Points(points.distance, points.kappa, np.ones(len(points.kappa)), points.group)
    shared = _best(points, hinge_km, common == "curve") if common else None
    if common and shared is None:
        raise InputError("A common trend needs groups that each have rows at several distances")
    table, curves, blank = [], [], []
    counts = np.bincount(rows.group)
    for i, name in enumerate(names):
        own = points.take(points.group == i)
        fit, at = (shared, i) if common else (_best(own, hinge_km, False), 0)
        row: dict[str, Any] = {"group": name, "count": counts[i]}
        table.append(row | _describe(fit, at, hinge_km is not None, points.distance, velocity_km_s))
        if fit is None:
            blank.append(name)
            continue
        far = (points if common else own).distance.max()
        distance = np.concatenate([[0], fit.knots[fit.knots < far], [far]])
        kappa = fit.level[at] + _basis(distance, fit.knots) @ fit.terms
        curves += [
            {"group": name, "distance_km": r, "kappa_s": k}
            for r, k in zip(distance, kappa, strict=True)
        ]
    if len(blank) == len(names):
        raise InputError(
            "No group has rows at enough distances (on both sides of any hinge) to fit a trend"
        )
    used = {
        "group": np.array(names)[points.group],
        "distance_km": points.distance,
        "kappa_s": points.kappa,
    }
    warnings = [
        f"{len(blank)} of {len(names)} groups have too few distances for a "
        "trend, and are left blank."
    ]
    notes = (f"Q is 1 / (slope × {velocity_km_s:g} km/s).",)
    return Trend(
        rows_to_columns(table),
        used,
        rows_to_columns(curves),
        notes,
        tuple(warnings) if blank else (),
    )


def _describe(
    fit: _Fit | None, at: int, hinged: bool, distance: Floats, velocity: float
) -> dict[str, float]:
    def slope(prefix: str, mix: Floats | None) -> dict[str, float]:
        value = error = q = np.nan
        if fit is not None and mix is not None:
            value, error = float(mix @ fit.terms), float(np.sqrt(mix @ fit.covariance @ mix))
            q = float(reciprocal(max(value, 0) * velocity))
        return {
            f"{prefix}slope_s_km": value,
            f"{prefix}slope_error_s_km": error,
            f"{prefix}q": q,
            f"{prefix}q_error": q * error / value if value > 0 else np.nan,
        }

    row = {
        "kappa0_s": np.nan if fit is None else fit.level[at],
        "kappa0_error_s": np.nan if fit is None else fit.level_error[at],
    }
    if hinged:
        near, far = np.eye(2)
        return (
            row
            | slope("", near)
            | {"hinge_km": np.nan if fit is None else fit.knots[0]}
            | slope("far_", far)
        )
    # A curve's slope is its mean over the distances that have data.
    ends = np.array([distance.min(), distance.max()])
    return row | slope(
        "", None if fit is None else np.diff(_basis(ends, fit.knots), axis=0)[0] / np.ptp(ends)
    )


def fit_c(
    a0: Floats, hypocentral_km: Floats, record: Ints, terms: list[Ints], velocity_km_s: float
) -> tuple[float, float, Columns]:
    """c in 1/Q_d = c/f and its error, from ln(A0 R) = terms − π c R / v. Also the points fitted."""
    first = np.unique(record, return_index=True)[1]
    level = np.bincount(record, np.log(a0 * hypocentral_km)) / np.bincount(record)
    distance = hypocentral_km[first]
    groups = [np.unique(term[first], return_inverse=True)[1] for term in terms] or [0 * first]
    values = np.array([distance, level])
    for _ in range(5000):  # alternate between the sets of terms until none has a mean left
        before = values.copy()
        for group in groups:
            values -= np.array([np.bincount(group, v) / np.bincount(group) for v in values])[
                :, group
            ]
        if np.abs(values - before).max() < 1e-11:
            break
    x, y = values
    spare = len(x) - 2 - sum(group.max() for group in groups)
    if x @ x < 1e-8 * np.sum(distance**2) or spare < 1:
        raise InputError(
            "c cannot be had: A0 scales with the source, and no event is recorded at enough "
            "distances to tell that from attenuation. If the sources are alike, give --same-source"
        )
    slope = x @ y / (x @ x)
    error = np.sqrt(np.sum((y - slope * x) ** 2) / spare / (x @ x))
    fitted = slope * (distance - distance.mean())
    points = {"hypocentral_km": distance, "log_a0_r": y - slope * x + fitted, "fitted": fitted}
    return float(-slope * velocity_km_s / np.pi), float(error * velocity_km_s / np.pi), points
