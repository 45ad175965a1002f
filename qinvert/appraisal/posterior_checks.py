"""Check the posterior's model against its data, and say what a failure spoils.

A check fails if chance would give its departure less than once in `1 / SIGNIFICANCE` tables, with
the stations' and events' terms allowed for. It spoils a quantity only if it would also change it.
The limits of what counts as a change were tuned on the networks of benchmarks/posterior.py.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr

from .._base import TINY, Floats
from .._notes import Note
from ..inference.evidence import Evidence
from ..inference.linear_terms import LinearTerms, plan_integration
from ..inference.mixed import MixedData, fit_mixed
from ..inference.model import FINE_ERROR_SIZE
from ..inference.prediction import HeldOut
from ..inference.quantities import Quantities
from .finding import Ranges

Q, KAPPA0, SOME_KAPPA0 = "q", "kappa0", "kappa0_of_named_stations"
"""What a failed check can spoil."""
SIGNIFICANCE = 0.002
MATERIAL_SHIFT = 0.3
"""Of a 90% interval's width. That is one standard deviation, and the interval then holds in 74%."""
MATERIAL_SHARE = 0.4
"""Of the crust's κ. Lateral changes of Q, which the model allows for, give less."""
NEGLIGIBLE_SHARE = 0.02
"""Of the spread of κ. In a table without noise, interpolation alone leaves a trend this large."""
ROUNDING_S = 1e-9
UNEXPLAINED_FALL = 2.0
"""In standard errors, which include what the prior allows the forward model."""
LEAST_FREE_SHARE = 0.15
"""Q(z) may mimic nearly all of a trend. Of its information this share is taken as left, since the
draws cannot measure a smaller one."""
LEAST_RECORDS = 10
"""Fewer show no trend, in a table or at a station."""
LARGE_MODEL_ERROR = 3.0
"""The forward model is doubted once its fine errors are this many times as large as expected."""
LEAST_AZIMUTH_SWING = 1.5
"""In widths of a usual station's interval, beyond what lateral changes give. The station's own
interval would be widened by the very fault."""
MATERIAL_SHORTFALL = 0.1
"""Of the share of held-out records that lie in their intervals."""


@dataclass(frozen=True)
class ModelCheck:
    """One check. If it failed, it has a ``warning``, and lists what it ``spoils``."""

    name: str
    p_value: float
    warning: Note | None = None
    spoils: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Checks:
    """The checks of one posterior, whose answer is Q over ``ranges_km`` and κ0 to ``depth_km``."""

    quantities: Quantities
    ranges_km: Ranges
    depth_km: float

    def all(self, held_out: HeldOut | None, level: float) -> list[ModelCheck]:
        """Every check that these data allow."""
        checks = [self._error_size(), self._mean_kappa0(), *self._negative_stations()]
        if len(self.quantities.crust_s) >= LEAST_RECORDS:
            of_rise = list(self._rise_with_distance())
            # The residuals then change with distance too, and one cause gets one message.
            repeated = "distance" if any(check.spoils for check in of_rise) else None
            trends = [check for check in self._residual_trends() if check.name != repeated]
            checks += [*of_rise, *trends, *self._azimuths()]
        if held_out is not None:
            checks.append(self._held_out(held_out, level))
        return checks

    @cached_property
    def _answer(self) -> Floats:
        """Draws of the average κ0, and then of ln(1/Q) over each range that is not held."""
        ranges_km = [where for where in self.ranges_km if not self.quantities.is_held(*where)]
        free = [np.log(self.quantities.mean_q_inverse(*where)).ravel() for where in ranges_km]
        return np.array([self.quantities.t_star_s(self.depth_km).ravel(), *free])

    @cached_property
    def _station_kappa0_s(self) -> Floats:
        """The ends of each station's 90% interval, with the median between them."""
        stations = self.quantities.network.stations
        assert stations is not None
        draws = self.quantities.kappa0_s(stations, self.depth_km)
        return np.quantile(draws, [0.05, 0.5, 0.95], axis=(0, 1))

    def _rise_with_distance(self) -> Iterator[ModelCheck]:
        """Whether κ falls with distance, or Q(z) leaves its rise to the error terms."""
        quantities, model = self.quantities, self.quantities.sample.model
        distance_km = quantities.network.survey.data.distance_km
        span_km = _spread(distance_km)
        if span_km == 0:
            return
        position = (distance_km - distance_km.mean()) / span_km
        rise_s, rise_error_s = self._slope(model.kappa, position)
        left_s, left_error_s = self._slope(model.kappa - quantities.crust_s, position)
        if np.isnan(rise_error_s + left_error_s):  # as when a line passes through two stations
            return
        # The forward model's errors may carry a rise too, as large as their prior allows.
        typical = np.median(quantities.sample.values(lambda draw: draw.q_inverse), axis=(0, 1))
        errors = np.vstack([model.fields.shapes(typical[None])[0, 2:], model.fields.broad_errors])
        allowed_s = np.linalg.norm(errors @ (position @ model.fields.basis)) / (position @ position)
        left_in_errors = left_s / np.hypot(left_error_s, allowed_s)
        p_left, p_falls = 2 * float(ndtr(-abs(left_in_errors))), float(ndtr(rise_s / rise_error_s))

        at_source_s = abs(left_s) * distance_km.mean() / span_km
        spoils = (Q, KAPPA0) if at_source_s > MATERIAL_SHIFT * _spread(self._answer[0]) else (Q,)
        # Layers can make κ fall. It is a fault only if this Q(z) does not explain it.
        if p_falls < SIGNIFICANCE and left_in_errors < -UNEXPLAINED_FALL:
            warning = Note("kappa_falls_with_distance", fall_s=-rise_s, over_km=span_km)
            yield ModelCheck("falling_kappa", p_falls, warning, spoils)
            return
        yield ModelCheck("falling_kappa", p_falls)
        if p_left >= SIGNIFICANCE:
            yield ModelCheck("rise_left_to_errors", p_left)
            return
        matters = abs(left_s) > MATERIAL_SHIFT * abs(rise_s - left_s)
        warning = Note(
            "rise_left_to_errors", rise_s=rise_s, left_s=left_s, over_km=span_km, matters=matters
        )
        yield ModelCheck("rise_left_to_errors", p_left, warning, spoils if matters else ())

    def _slope(self, values_s: Floats, position: Floats) -> tuple[float, float]:
        """A line's slope and its error, with terms for stations and events of their own."""
        sample = self.quantities.sample
        data = MixedData(
            values=values_s,
            level=np.zeros(len(values_s), dtype=np.intp),
            groupings={name: own.index for name, own in sample.model.groupings.items()},
            stated=1 / sample.weights,
        )
        fit = fit_mixed(data, position[:, None], np.eye(1))
        return float(fit.estimates[-1]), float(np.maximum(fit.errors[-1], ROUNDING_S))

    def _residual_trends(self) -> Iterator[ModelCheck]:
        """For each trend, the score test of adding it to the model, and how that moves the answer.

        With s the trend's score in a draw and I its information, its size is E[s] / (I − Var s). A
        quantity θ then moves by Cov(θ, s) times that size. Both are exact in a linear model.
        """
        trends = {name: _independent(columns) for name, columns in self._trend_columns().items()}
        trends = {name: columns for name, columns in trends.items() if columns.shape[1]}
        if not trends:
            return
        evidence, start = self._evidence_with(np.hstack(list(trends.values()))), 0
        known = np.concatenate(self.quantities.sample.values(lambda draw: draw.known))
        scores = evidence.score - known @ evidence.information[-known.shape[1] :]
        negligible_s = NEGLIGIBLE_SHARE * _spread(self.quantities.sample.model.kappa)
        for name, columns in trends.items():
            own = slice(start, start := start + columns.shape[1])
            whitening = np.linalg.inv(np.linalg.cholesky(evidence.information[own, own])).T
            score = scores[:, own] @ whitening
            mimicked, axes = np.linalg.eigh(np.atleast_2d(np.cov(score.T)))
            size = (axes / np.maximum(1 - mimicked, LEAST_FREE_SHARE)) @ axes.T @ score.mean(axis=0)
            p_value = float(chdtrc(len(size), size @ score.mean(axis=0)))
            swing_s = float(_spread(columns @ whitening @ size))
            if p_value >= SIGNIFICANCE or swing_s < negligible_s:
                yield ModelCheck(name, p_value)
                continue
            shift = self._answer @ (score - score.mean(axis=0)) @ size / len(score)
            is_moved = np.abs(shift) > MATERIAL_SHIFT * _spread(self._answer)
            # Whatever their mean, two bands that give very different paths leave no one Q.
            is_of_path = name in ("distance", "band")
            is_large = is_of_path and swing_s > MATERIAL_SHARE * _spread(self.quantities.crust_s)
            spoils = (Q,) * bool(is_large or is_moved[1:].any()) + (KAPPA0,) * bool(is_moved[0])
            warning = Note("residuals_trend", against=name, swing_s=swing_s, matters=bool(spoils))
            yield ModelCheck(name, p_value, warning, spoils)

    def _trend_columns(self) -> dict[str, list[Floats]]:
        """What the residuals should not depend on. NaN marks a record for which it is not known."""
        network = self.quantities.network
        data, catalogue = network.survey.data, network.catalogue
        is_unlocated = catalogue.unlocated[catalogue.of_row]
        ends = [_centred(np.log1p(data[name])) for name in ("f1_hz", "f2_hz")]
        path_s = _centred(self.quantities.crust_s)
        return {
            "distance": [data.distance_km, np.sqrt(data.distance_km)],
            "depth": [np.where(is_unlocated, np.nan, data["source_depth_km"])],
            "magnitude": [network.extras.get("magnitude", np.zeros(len(data)))],
            "band": [*ends, *(end * path_s for end in ends)],
        }

    def _evidence_with(self, columns: Floats) -> Evidence:
        """What the rows say of some columns and then of the basis, with the usual variances."""
        quantities, sample = self.quantities, self.quantities.sample
        model = sample.model
        terms = LinearTerms(
            plan_integration(model.groupings, np.hstack([columns, model.fields.basis])),
            model.kappa,
            sample.weights,
            sds={name: np.median(quantities.sds(name), axis=(0, 1)) for name in model.groupings},
            terms=sample.chains.states[0].terms,
        )
        errors = model.fields.errors(float(np.median(self._fine_size)))
        return terms.evidence.despite(np.pad(errors, [(0, 0), (columns.shape[1], 0)]))

    @cached_property
    def _fine_size(self) -> Floats:
        return self.quantities.sample.values(lambda draw: draw.fine_size)

    def _error_size(self) -> ModelCheck:
        """The fine errors cannot take a rise from Q, so large ones only widen the intervals."""
        factor = float(np.median(self._fine_size)) / FINE_ERROR_SIZE.median
        p_value = float(ndtr(-np.log(factor) / FINE_ERROR_SIZE.log_sd))
        if factor <= LARGE_MODEL_ERROR:
            return ModelCheck("error_size", p_value)
        return ModelCheck("error_size", p_value, Note("posterior_model_error_large", factor=factor))

    def _mean_kappa0(self) -> ModelCheck:
        """The prior keeps the average κ0 above zero. If the records do not, Q makes up for it."""
        quantities, sample = self.quantities, self.quantities.sample
        shares = sample.weights / sample.weights.sum()
        of_crust_s = sample.values(lambda draw: draw.crust) @ (shares @ sample.model.fields.basis)
        site_s = shares @ sample.model.kappa - of_crust_s
        shown_s = site_s + quantities.t_star_s(self.depth_km) - quantities.site_s
        # The mean of a few stations or events may be negative by chance.
        variance = shown_s.var() + 1 / sample.weights.sum()
        beyond_crust_s = sample.model.kappa - quantities.crust_s
        for grouping in sample.model.groupings.values():
            share_of_group = grouping.sums(shares)
            own_s = grouping.sums(shares * beyond_crust_s) / share_of_group
            variance += (share_of_group @ share_of_group) * own_s.var()
        p_value = float(ndtr(shown_s.mean() / np.sqrt(variance)))
        if p_value >= SIGNIFICANCE:
            return ModelCheck("mean_kappa0", p_value)
        warning = Note("mean_kappa0_negative", kappa0_s=float(shown_s.mean()))
        return ModelCheck("mean_kappa0", p_value, warning, (Q, KAPPA0))

    def _negative_stations(self) -> Iterator[ModelCheck]:
        """A sensor may amplify high frequencies. Its own term takes that, so nothing is spoilt."""
        stations = self.quantities.network.stations
        if stations is None or not stations.names:
            return
        draws = self.quantities.kappa0_s(stations, self.depth_km)[..., : len(stations.names)]
        p_value = float(np.mean(draws >= 0, axis=(0, 1)).min())
        _, median_s, high_s = self._station_kappa0_s[:, : len(stations.names)]
        negative = np.flatnonzero(high_s < 0)
        warning = None
        if len(negative):
            names = [stations.names[station] for station in negative]
            warning = Note("kappa0_negative", stations=names, kappa0_s=median_s[negative].tolist())
        yield ModelCheck("station_kappa0", p_value, warning)

    def _azimuths(self) -> Iterator[ModelCheck]:
        """Whether a station's residuals depend on the direction from which the waves come."""
        network, sample = self.quantities.network, self.quantities.sample
        stations, azimuth = network.stations, _azimuth(network.extras)
        if stations is None or azimuth is None:
            return
        low_s, _, high_s = self._station_kappa0_s
        p_values, swings_s = {}, {}
        for station in range(len(stations.names)):
            rows = np.flatnonzero((stations.index == station) & np.isfinite(azimuth))
            if len(rows) < LEAST_RECORDS:
                continue
            fitted_s, p_values[station] = _cosine_fit(azimuth[rows], sample.residual_s[rows])
            lateral_s = MATERIAL_SHARE * self.quantities.crust_s[rows].mean()
            if _spread(fitted_s) > lateral_s + LEAST_AZIMUTH_SWING * np.median(high_s - low_s):
                swings_s[station] = float(_spread(fitted_s))
        if not p_values:
            return
        p_value = min(min(p_values.values()) * len(p_values), 1.0)  # by Bonferroni's rule
        failed = [each for each in swings_s if p_values[each] * len(p_values) < SIGNIFICANCE]
        if not failed:
            yield ModelCheck("azimuth", p_value)
            return
        warning = Note(
            "kappa0_depends_on_azimuth",
            stations=[stations.names[station] for station in failed],
            swing_s=[swings_s[station] for station in failed],
        )
        yield ModelCheck("azimuth", p_value, warning, (SOME_KAPPA0,))

    def _held_out(self, held_out: HeldOut, level: float) -> ModelCheck:
        """Whether the records of held-out events lie in their intervals as often as they should."""
        share, count = float(held_out.is_held.mean()), len(held_out.is_held)
        by_event = np.bincount(self.quantities.network.events.index, held_out.is_held - share)
        variance = max(float(by_event @ by_event) / count**2, level * (1 - level) / count)
        p_value = float(ndtr((share - level) / np.sqrt(variance)))
        if p_value >= SIGNIFICANCE or share > level - MATERIAL_SHORTFALL:
            return ModelCheck("held_out_events", p_value)
        warning = Note("held_out_events_missed", share=share, level=level)
        return ModelCheck("held_out_events", p_value, warning, (Q, KAPPA0))


def _spread(values: Floats) -> Floats:
    """The width of the central 90% of the values along the last axis."""
    low, high = np.quantile(values, [0.05, 0.95], axis=-1)
    return high - low


def _centred(values: Floats) -> Floats:
    """The values less their mean, and 0 where they are not known or do not differ."""
    known = values[np.isfinite(values)]
    if len(known) == 0 or np.ptp(known) == 0:
        return np.zeros(len(values))
    return np.nan_to_num(values - known.mean())


def _independent(columns: list[Floats]) -> Floats:
    """Orthonormal columns that span how some others vary."""
    centred = np.column_stack([_centred(column) for column in columns])
    centred /= np.linalg.norm(centred, axis=0) + TINY
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return left[:, sizes > 1e-6]


def _cosine_fit(azimuth: Floats, residual_s: Floats) -> tuple[Floats, float]:
    """The best constant plus cosine of the azimuth, and the p-value of the cosine.

    That is from an F test on the residuals' ranks, so that a few outliers cannot decide it. The
    rows' own weights would take all the records from one direction for outliers.
    """
    design = np.array([np.ones(len(azimuth)), np.cos(azimuth), np.sin(azimuth)]).T
    ranks = residual_s.argsort().argsort()
    fitted_s, of_ranks = (design @ np.linalg.lstsq(design, np.transpose([residual_s, ranks]))[0]).T
    freedom = len(azimuth) - design.shape[1]
    ratio = of_ranks.var() / 2 / (np.var(ranks - of_ranks) / freedom)
    return fitted_s, float(fdtrc(2, freedom, ratio))


def _azimuth(extras: dict[str, Floats]) -> Floats | None:
    """From each record's station to its event, in radians, if the table has both places."""
    names = ("station_latitude", "station_longitude", "event_latitude", "event_longitude")
    if not all(name in extras for name in names):
        return None
    latitude, longitude, to_latitude, to_longitude = (np.radians(extras[name]) for name in names)
    eastward = to_longitude - longitude
    north = np.cos(latitude) * np.sin(to_latitude)
    north -= np.sin(latitude) * np.cos(to_latitude) * np.cos(eastward)
    return np.arctan2(np.sin(eastward) * np.cos(to_latitude), north)
