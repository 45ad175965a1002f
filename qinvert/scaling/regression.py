"""Fourier acceleration against magnitude and distance (Petukhin et al. 1999)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import Array, Columns, Floats, InputError, listing, positive, rows_to_columns, within
from .terms import log_attenuation, log_finite_source, power_law_q

PAPER_STATIONS = ("KBG", "PET", "KRI")


@dataclass(frozen=True, kw_only=True)
class Decay:
    """The theoretical decay with hypocentral distance, and the magnitude at which branches meet.

    The defaults are the paper's: Q = 250 f^0.8 above 1 Hz, 1/R spreading, and a source of radius
    0.4 L with log10 L = 0.5 Mw − 1.85.
    """

    reference_km: float = 100.0
    hinge_mw: float = 6.5
    q0: float = 250.0
    q_exponent: float = 0.8
    q_flat_below_hz: float = 1.0
    velocity_km_s: float = 3.5
    density_g_cm3: float = 2.7
    spreading: float = 1.0
    coherence_km: float = 1.0
    length_constant: float = 1.85
    radius_share: float = 0.4

    def __post_init__(self) -> None:
        for name in ("reference_km", "q0", "coherence_km", "radius_share"):
            positive(name, getattr(self, name))
        for name, low, high in (
            ("hinge_mw", -5, 10),
            ("q_exponent", -1.5, 1.5),
            ("q_flat_below_hz", 0, 1e3),
            ("spreading", 0, 3),
            ("velocity_km_s", 0.05, 20),
            ("density_g_cm3", 0.5, 20),
            ("length_constant", -5, 10),
        ):
            within(name, getattr(self, name), low, high)

    def log10_loss(self, distance_km: Any, frequency_hz: Any) -> Floats:
        q = power_law_q(frequency_hz, self.q0, self.q_exponent, self.q_flat_below_hz)
        return log_attenuation(frequency_hz, distance_km / (q * self.velocity_km_s)) / np.log(10)

    def log10_ratio(self, mw: Any, distance_km: Any, frequency_hz: Any) -> Floats:
        """log10 of the spectrum at a distance over that at the reference (equations 2–4)."""
        radius = self.radius_share * 10 ** (0.5 * np.asarray(mw) - self.length_constant)
        here, there = (
            log_finite_source(r, radius, self.coherence_km) / np.log(10)
            - self.spreading * np.log10(r)
            + self.log10_loss(r, frequency_hz)
            for r in (np.asarray(distance_km, dtype=float), self.reference_km)
        )
        return here - there

    def branches(self, mw: Any) -> Floats:
        """The columns of β1, β2 and c0 in equation 5."""
        excess = np.asarray(mw, dtype=float) - self.hinge_mw
        return np.column_stack([np.minimum(excess, 0), np.maximum(excess, 0), np.ones(len(excess))])


@dataclass(frozen=True, eq=False)
class SpectralTable:
    """Fourier acceleration in cm/s, as rows by frequencies, with NaN in the gaps."""

    event: Array
    station: Array
    mw: Floats
    hypocentral_km: Floats
    frequency_hz: Floats
    fsa: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Scaling:
    """``coefficients`` has a row for each frequency, with NaN where the data determine none.

    A fit also has the ``tables`` ``reduced``, ``distance`` and ``refined_q0``: the Q0 that would
    leave no trend with distance. ``levels`` replaces the coefficients in the paper's Table 6.
    """

    coefficients: Columns
    decay: Decay
    mw_range: tuple[float, float]
    distance_range_km: tuple[float, float]
    tables: dict[str, Columns] = field(default_factory=dict, repr=False)
    levels: tuple[Floats, Floats] | None = field(default=None, repr=False)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[dict[str, str], ...] = field(default=(), repr=False)


def _regress(design: Floats, data: Floats) -> tuple[Floats, Floats, Floats, float]:
    """Coefficients (NaN if not determined), their errors, the least-norm solution, and σ."""
    if not len(data):
        blank = np.full(design.shape[1], np.nan)
        return blank, blank, np.zeros(design.shape[1]), np.nan
    inverse = np.linalg.pinv(design, rcond=1e-10)
    solution, resolution = inverse @ data, np.diag(inverse @ design)
    spare = len(data) - round(resolution.sum())
    sigma = float(np.sqrt(np.sum((data - design @ solution) ** 2) / spare)) if spare else np.nan
    known = np.where(resolution > 1 - 1e-8, 1.0, np.nan)
    return solution * known, sigma * np.linalg.norm(inverse, axis=1) * known, solution, sigma


def _averaged(values: Floats, *keys: Array) -> Floats:
    index = np.unique(
        [np.unique(key, return_inverse=True)[1] for key in keys], axis=1, return_inverse=True
    )[1].ravel()
    return np.column_stack([np.bincount(index, column) / np.bincount(index) for column in values.T])


def regress(table: SpectralTable, stations: Sequence[str] | None, decay: Decay) -> Scaling:
    present = set(table.station.tolist())
    names = (
        [s for s in PAPER_STATIONS if s in present]
        if stations is None
        else list(dict.fromkeys(stations))
    )
    if missing := [name for name in names if name not in present]:
        raise InputError(
            f"The table has no station {missing[0]!r}. It has: {listing(sorted(present), 20)}"
        )
    dummies = (
        np.array([table.station == name for name in names], dtype=float)
        .reshape(len(names), len(table.mw))
        .T
    )
    design, group = (
        np.hstack([decay.branches(table.mw), dummies]),
        (dummies @ np.arange(1, len(names) + 1)).astype(int),
    )
    labels = ["beta1", "beta2", "c0", *(f"c_{name}" for name in names)]
    rows, trends, points, changes = [], [], [], []
    unknown: dict[str, list[str]] = {}
    for hertz, fsa in zip(table.frequency_hz, table.fsa.T, strict=True):
        ok = np.isfinite(fsa)
        mw, distance = table.mw[ok], table.hypocentral_km[ok]
        reduced = np.log10(fsa[ok]) - decay.log10_ratio(mw, distance, hertz)
        loss = decay.log10_loss(distance - decay.reference_km, hertz)
        values = np.column_stack([design[ok], loss, mw, distance, group[ok], reduced])
        # An event counts once in each station group, however many records it has there.
        events, records = (
            _averaged(values, table.event[ok], key[ok]) if ok.any() else values
            for key in (group, table.station)
        )
        terms, errors, solution, sigma = _regress(events[:, : len(labels)], events[:, -1])
        rows.append(
            {"frequency_hz": hertz, **dict(zip(labels, terms, strict=True))}
            | {f"{label}_error": error for label, error in zip(labels, errors, strict=True)}
            | {"sigma": sigma, "count": len(events)}
        )
        for label in np.array(labels)[np.isnan(terms)].tolist():
            unknown.setdefault(label, []).append(f"{hertz:g}")
        residual = records[:, -1] - records[:, : len(labels)] @ solution
        trends.append({"frequency_hz": hertz, **_distance_trends(records[:, -3], residual)})
        # Refitting the other terms matters where distance goes with magnitude or station.
        joint = _regress(records[:, : len(labels) + 1], records[:, -1])
        plain = _regress(records[:, [2, len(labels)]], residual)
        changes.append([(fit[0][-1], fit[1][-1]) for fit in (plain, joint)])
        points += [
            {
                "frequency_hz": hertz,
                "group": ["other", *names][round(r[-2])],
                "mw": r[-4],
                "hypocentral_km": r[-3],
                "log10_reduced": r[-1],
                "residual": miss,
            }
            for r, miss in zip(records, residual, strict=True)
        ]
    if len(unknown.get("c0", ())) == len(rows) and all(
        len(unknown.get(k, ())) == len(rows) for k in labels
    ):
        raise InputError(
            "The table determines no coefficient: it needs events of several magnitudes"
        )
    warnings = [
        f"The data do not determine {label} at {listing(at)} Hz, so it is left blank."
        for label, at in unknown.items()
    ]
    notes = [
        f"Station terms are fitted for {listing(names)}; other stations are the reference."
        if names
        else "No station terms are fitted."
    ]
    refined = [_refined_q0(np.array(changes)[:, i], decay.q0) for i in range(2)]
    q0 = {"method": np.array(["residuals", "joint"])} | dict(
        zip(("q0", "q0_low", "q0_high"), np.transpose(refined), strict=True)
    )
    return Scaling(
        rows_to_columns(rows),
        decay,
        (float(table.mw.min()), float(table.mw.max())),
        (float(table.hypocentral_km.min()), float(table.hypocentral_km.max())),
        {"reduced": rows_to_columns(points), "distance": rows_to_columns(trends), "refined_q0": q0},
        None,
        (*table.notes, *notes),
        (*table.warnings, *warnings),
        table.inputs,
    )


def _distance_trends(distance: Floats, residual: Floats) -> dict[str, float]:
    """The three regressions of the paper's Table 5."""
    one, log = np.ones(len(distance)), np.log10(distance)
    row: dict[str, float] = {}
    for name, columns in (
        ("slope_1_km", [one, distance]),
        ("log_slope", [one, log]),
        ("log_curvature", [one, log, log**2]),
    ):
        terms, errors, _, _ = _regress(np.transpose(columns), residual)
        row |= {name: terms[-1], f"{name}_error": errors[-1]}
    return row


def _refined_q0(changes: Floats, q0: float) -> list[float]:
    change, error = changes[np.isfinite(changes).all(axis=1)].T
    if not len(change):
        return [np.nan] * 3
    weight = 1 / np.maximum(error, 1e-9) ** 2
    # The frequencies share their records, so together they are taken as no surer than one.
    mean, spread = np.average(change, weights=weight), np.average(error, weights=weight)
    return [q0 / x if x > 0 else np.inf for x in (1 + mean, 1 + mean + spread, 1 + mean - spread)]
