"""The trade-off curve, the rules that pick a weight on it, and the test for structure."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc

from .._base import Floats
from .penalties import Penalty
from .reduced import Reduced, non_negative

PER_DECADE = 8
LEVEL = 0.05
CAUTION = 0.8
"""On the likeliest weight. The likelihood is flat there, and too rough is the worse error."""


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """Misfit and model size against weight. ``rules`` holds the weight that each rule picks."""

    weight: Floats
    rms_s: Floats
    model_size: Floats
    rules: dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The problem without q ≥ 0, diagonalised, with the unpenalised constant projected out."""

    singular: Floats
    coefficient: Floats
    rest: float
    count: int

    def freedom(self, weight: Floats) -> Floats:
        gain = self._gain(weight)
        return 1 + (gain / (1 + gain)).sum(-1)

    def deviance(self, weight: Floats, squares: Floats | None = None) -> Floats:
        """−2 ln of the marginal likelihood, with the constant integrated out and σ profiled.

        `squares` is the least of misfit plus penalty, by default that without q ≥ 0.
        """
        gain = self._gain(weight)
        if squares is None:
            squares = self.rest + (self.coefficient**2 / (1 + gain)).sum(-1)
        return (self.count - 1) * np.log(squares) + np.log1p(gain).sum(-1)

    def _gain(self, weight: Floats) -> Floats:
        return (weight[:, None] / 2 * self.singular) ** 2

    def weights(self, per_decade: int) -> Floats:
        """From where the model is constant to where the penalty no longer acts."""
        if not len(self.singular):
            return np.logspace(-2, 2, 4 * per_decade + 1)
        low = np.log10(0.01 / self.singular[0])
        high = np.log10(200 / max(self.singular[-1], 1e-5 * self.singular[0]))
        return 10 ** (np.arange(np.floor(low * per_decade), high * per_decade) / per_decade)


def diagonalise(reduced: Reduced, penalty: Penalty) -> Spectrum:
    constant = reduced.matrix.sum(1)
    length = np.linalg.norm(constant)
    constant /= max(length, 1e-300)
    matrix = reduced.matrix @ np.linalg.pinv(penalty.matrix, rcond=1e-10)
    matrix -= np.outer(constant, constant @ matrix)
    data = reduced.data - constant * (constant @ reduced.data)
    left, singular, _ = np.linalg.svd(matrix, full_matrices=False)
    keep = singular > 1e-10 * length
    keep[max(reduced.count - 1, 0) :] = False
    coefficient = left[:, keep].T @ data
    rest = float(np.sum((data - left[:, keep] @ coefficient) ** 2)) + reduced.between
    return Spectrum(singular[keep], coefficient, rest, reduced.count)


def best_constant(reduced: Reduced) -> float:
    return float(non_negative(reduced.matrix.sum(1, keepdims=True), reduced.data)[0])


def structure_p_value(reduced: Reduced, penalty: Penalty) -> float:
    """The chance that noise on a constant Q would favour structure this strongly.

    The smaller of two p-values, doubled (Bonferroni). One is a likelihood-ratio test against
    structure at any depth; its null lies on the edge of the range of weights, which halves the
    tail (Self & Liang 1987). The other is an F test against a lower Q in the top cell, the
    usual departure, for which the first has little power when records are few.
    """
    spectrum = diagonalise(reduced, replace(penalty, kind="mean"))
    if spectrum.count < 3 or not len(spectrum.singular):
        return 1.0
    deviance = spectrum.deviance(np.append(0, spectrum.weights(PER_DECADE)))
    flat = reduced.squares(np.full(reduced.matrix.shape[1], best_constant(reduced)))
    # Structure that needs a negative 1/Q is no evidence.
    gained = spectrum.count * np.log(flat / reduced.squares(reduced.best()))
    ratio, freedom = min(deviance[0] - deviance.min(), gained), spectrum.count - 2
    anywhere = fdtrc(1, freedom, ratio) / 2 if ratio > 0 else 1.0
    is_top = np.arange(reduced.matrix.shape[1]) == np.argmax(reduced.matrix.any(axis=0))
    layers = np.column_stack([is_top, ~is_top])
    values = non_negative(reduced.matrix @ layers, reduced.data)
    gain = max(flat / reduced.squares(layers @ values) - 1, 0)
    on_top = fdtrc(1, freedom, gain * freedom) if values[0] > values[1] else 1.0
    return float(min(1.0, 2 * anywhere, 2 * on_top))


def positivity_p_value(reduced: Reduced) -> float:
    """An upper limit on the chance that noise alone makes q ≥ 0 cost this much misfit."""
    free, _, rank, _ = np.linalg.lstsq(reduced.matrix, reduced.data, rcond=1e-9)
    if (spare := reduced.count - rank) < 1:
        return 1.0
    cost = max(reduced.squares(reduced.best()) / reduced.squares(free) - 1, 0)
    return float(fdtrc(rank, spare, cost * spare / rank))


def sweep(
    reduced: Reduced, penalty: Penalty, rows: int, structured: bool, given_sigma: float | None
) -> tuple[Tradeoff, dict[str, str]]:
    """The curve, and for each rule a phrase that says why it falls where it does."""
    reduced, blocky = reduced.by_rows(), penalty.kind == "blocky"
    spectrum = diagonalise(reduced, penalty)
    weight = spectrum.weights(PER_DECADE)
    if blocky:  # its penalty is linear, so the weight at which structure starts depends on κ
        flat = np.full(reduced.matrix.shape[1], best_constant(reduced))
        pull = np.abs(np.cumsum(reduced.matrix.T @ (reduced.data - reduced.matrix @ flat))).max()
        weight = np.logspace(-0.25, 4, 35) / np.sqrt(500 * max(pull, 1e-12))
    solve = penalty.solver(reduced)
    best = reduced.squares(reduced.best())
    models, squares, size = [], [], []
    for w in weight:
        models.append(solve(w))
        squares.append(reduced.squares(models[-1]))
        size.append(penalty.size(models[-1]))
        settled = len(size) > 3 * PER_DECADE and size[-1] <= 1.002 * size[-1 - PER_DECADE // 2]
        if settled and squares[-1] <= best * (1 + 1e-5):
            break
    weight, misfit, sizes = weight[: len(size)], np.array(squares), np.array(size)

    n = reduced.count
    if blocky:
        freedom = 1 + np.array([np.sum(np.abs(np.diff(q)) > 1e-4 * q.max()) for q in models])
        likeliest = weight[np.argmin(n * np.log(misfit) + freedom * np.log(n))]
        basis = "the least Bayesian information criterion"
    else:
        freedom = spectrum.freedom(weight)
        # The minimum is that with q ≥ 0, or the rule would chase detail that needs a negative 1/Q.
        deviance = spectrum.deviance(weight, misfit + (2 * sizes / weight) ** 2)
        likeliest = CAUTION * _lowest(weight, deviance)
        basis = f"{CAUTION:g} of the weight of greatest marginal likelihood"
    noise = reduced.noise()
    at_noise = _reaching(weight, misfit, n * noise**2)
    why = {
        "auto": basis
        if likeliest >= at_noise
        else f"{basis}, raised until the misfit is down to the noise",
        "gcv": "the least generalised cross-validation score",
        "discrepancy": f"the misfit equals the noise, {noise:.3g} s, as the best fit shows it",
        "lcurve": "the corner of the trade-off curve",
    }
    discrepancy = at_noise
    if given_sigma is not None:
        if n * given_sigma**2 >= misfit[-1]:
            discrepancy = _reaching(weight, misfit, n * given_sigma**2)
            why["discrepancy"] = "the misfit equals the given errors"
        else:
            why["discrepancy"] += " (no model fits within the given errors)"
    rules = {
        "auto": float(max(likeliest, at_noise)),
        "lcurve": _corner(weight, np.sqrt(misfit), sizes) if structured else None,
        "gcv": float(weight[np.argmin(misfit / np.maximum(n - freedom, 1e-6) ** 2)]),
        "discrepancy": discrepancy,
    }
    return Tradeoff(weight, np.sqrt(misfit / rows), sizes, rules), why


def _lowest(weight: Floats, score: Floats) -> float:
    """The weight of least score, between the sweep's steps by a parabola."""
    i = int(score.argmin())
    if i in (0, len(score) - 1):
        return float(weight[i])
    before, at, after = score[i - 1 : i + 2]
    shift = (before - after) / max(2 * (before - 2 * at + after), 1e-300)
    return float(weight[i] * (weight[i + 1] / weight[i]) ** shift)


def _reaching(weight: Floats, squares: Floats, target: float) -> float:
    """The least weight whose misfit is down to the target."""
    falling = np.minimum.accumulate(squares)
    return float(np.exp(np.interp(-target, -falling, np.log(weight))))


def _corner(weight: Floats, misfit: Floats, size: Floats) -> float | None:
    """The sharpest bend toward the origin on logarithmic axes, if the curve has a true one.

    It is true if the curve turns through 15° or more. It is sought where the misfit has made 90%
    of its whole fall, since an earlier bend would leave real structure unfitted.
    """
    real = size > 1e-6 * size.max()
    if real.sum() < 5:
        return None
    x, y, w = np.log(size[real]), np.log(misfit[real]), np.log(weight[real])
    length = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
    # Equal steps along the curve, so that crowded points at its ends make no false corner.
    along = np.arange(0, length[-1], 0.02)
    if len(along) < 5:
        return None
    x, y, w = (np.interp(along, length, values) for values in (x, y, w))
    angle = np.arctan2(-np.diff(y), np.diff(x))
    bend = (angle[:-1] - angle[1:]) * (y[1:-1] - y.min() <= 0.1 * np.ptp(y))
    if angle.max() - angle[-1] < np.radians(15) or bend.max() <= 0:
        return None
    return float(np.exp(w[1 + bend.argmax()]))
