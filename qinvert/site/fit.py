"""Fit Q and Vs of a profile's layers to the spectral ratio.

The misfit has many minima in Vs, so the search has many starts. The ratio is smoothed, so the
errors allow for residuals that are correlated and uneven.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri, stdtrit

from .._base import Floats, reciprocal, rms, rows_to_columns
from .._display import Table
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import VelocityModel
from ..spectra.fits import long_run_variance
from .propagator import Profile
from .ratio import StackedRatio
from .settings import BoreholeSettings, LayerGroups

DEFAULT_FIT_BAND_HZ = (0.5, 20.0)
"""The band that holds the first resonances of most sites."""
Q_RANGE = (1.0, 2000.0)
"""From a layer that no wave crosses to one whose damping cannot be seen."""
VS_FACTOR_RANGE = (0.5, 2.0)
"""A logged velocity is seldom wrong by more than a factor of 2."""
FEWEST_CORRELATED_POINTS = 10
"""Even without smoothing, neighbouring centre frequencies share the spectrum's own frequencies."""
LARGEST_LOG_ERROR = 1
"""A value that is uncertain by more than a factor of e is not determined."""
AT_LIMIT = 0.02
"""A value within 2% of an end of its range was stopped there, and is not determined."""
LARGEST_RMS = 0.4
"""A misfit above this, a factor of 1.5, means that the resonances are not matched."""
CURVE_POINTS = 41
"""An odd number, so that the fitted value is on its misfit curve."""
Q_CURVE_HALF_WIDTH, VS_CURVE_HALF_WIDTH = 1.5, 0.3
"""In the natural logarithm. The misfit is much more sensitive to Vs than to Q."""

STARTING_Q = 15
"""Typical of soil. The misfit has one minimum in Q, so the choice matters little."""
STARTING_LOG_VS_FACTOR = 0.5
"""The starting factors on Vs reach from exp(−0.5) to exp(0.5), which is inside their range."""
STARTING_GRID_SIZE = 150
"""About this many starting profiles are tried, however many groups have their Vs fitted."""
STARTS_REFINED = 4
"""Least squares is run from this many of the best, in case the very best is in a side minimum."""
ROUGH_STEPS = 5
"""These are enough to tell which start leads to the least misfit."""
TOLERANCE = 1e-5
"""A step that lowers the misfit by less than this share moves by a small part of an error."""
STARTING_REFRACTIONS = (0.02, 0.25, 0.5, 0.75, 0.98)
"""Squares of the factor on the sines: from nearly vertical rays to nearly straight ones."""
REFRACTION_MEAN, REFRACTION_SD = 0.5, 0.5
"""Where the ratio cannot tell that square from Vs, both of its ends are within one error."""

Residual = Callable[[Floats], Floats]
"""Gives the predicted less the observed log ratio, for the unknowns."""

DAMPING = 1e-12
"""Lets JᵀJ be inverted when a parameter has no effect. Its error is then very large."""
UPPER_QUANTILE = 0.975
"""Errors are widened so that 1.96 of them make a 95% interval."""
FEWEST_DEGREES_OF_FREEDOM = 2.0
"""Below this, Student's t would grow without bound."""


@dataclass(frozen=True)
class LayerParameter:
    """One Q, or one factor on Vs, that some layers share.

    ``layers`` count from 0. The tables give the fitted value times ``scale``, under ``name``.
    """

    name: str
    layers: list[int]
    change: Callable[[Profile, list[int], float], Profile]
    limits: tuple[float, float]
    scale: float
    curve_half_width: float

    @property
    def label(self) -> str:
        """The layers as the user counts them, such as ``1,2``."""
        return ",".join(str(layer + 1) for layer in self.layers)


@dataclass(frozen=True, eq=False)
class ProfileFit:
    """The fitted profile, each parameter with its error, and the misfit against each parameter.

    ``sine_factor`` multiplies the sine of each event's incidence.
    """

    profile: Profile
    sine_factor: float
    parameters: Table
    misfit: Table
    warnings: Sequence[Note]


def fit_profile(
    profile: Profile, ratio: StackedRatio, settings: BoreholeSettings, *, give_q: bool
) -> ProfileFit:
    """Least squares on the log ratio. Without `give_q`, Q is fitted but then left out.

    The unknowns are the logarithms of the parameters. For straight rays, a last one is the square
    of a factor on the sines of their incidences, from 0 to 1. It allows for the refraction between
    the sources and the profile, without which a wrong incidence would be taken for damping.
    """
    parameters = _parameters(profile, settings, ratio.depths.lower_km)
    count = len(parameters)
    refracts = settings.incidence_from_events and any(each.incidence_deg for each in ratio.events)
    observed = ratio.observed()
    inside = np.isfinite(observed)
    # The errors need a few more values than there are parameters.
    if inside.sum() < 5 + 2 * count:
        raise InputError(Note("borehole_band_too_noisy"))

    def sine_factor(unknowns: Floats) -> float:
        return float(np.sqrt(unknowns[-1])) if refracts else 1.0

    def residual(unknowns: Floats) -> Floats:
        trial = _changed(profile, parameters, unknowns[:count])
        return (ratio.predicted(trial, sine_factor(unknowns)) - observed)[inside]

    log_limits = np.log([parameter.limits for parameter in parameters]).T
    starts = _starting_grid(q_count=len(settings.fit_q), vs_count=len(settings.fit_vs))
    if refracts:
        best = _solve_with_refraction(residual, starts, log_limits)
    else:
        best = solve(residual, starts, log_limits)

    log_values = best.unknowns[:count]
    log_errors = standard_errors(
        best.residuals,
        best.jacobian,
        prior_weights=best.prior_weights,
        correlated_points=_correlated_points(ratio, settings),
    )[:count]
    at_limit = np.abs(log_values - log_limits).min(axis=0) < AT_LIMIT
    log_errors[(log_errors > LARGEST_LOG_ERROR) | at_limit] = np.inf
    given = [index for index, each in enumerate(parameters) if give_q or each.name != "q"]
    values = np.full(count, np.nan)
    values[given] = [parameters[index].scale * np.exp(log_values[index]) for index in given]
    return ProfileFit(
        profile=_changed(profile, [parameters[index] for index in given], log_values[given]),
        sine_factor=sine_factor(best.unknowns),
        parameters=Table(
            parameter=np.array([parameter.name for parameter in parameters]),
            layers=np.array([parameter.label for parameter in parameters]),
            value=values,
            error=values * log_errors,
        ),
        misfit=_misfit_curves(residual, parameters, best.unknowns, values),
        warnings=_warnings(parameters, values, log_errors, rms(best.residuals)),
    )


def _changed(profile: Profile, parameters: Sequence[LayerParameter], log_values: Floats) -> Profile:
    for parameter, value in zip(parameters, np.exp(log_values), strict=True):
        profile = parameter.change(profile, parameter.layers, value)
    return profile


def _correlated_points(ratio: StackedRatio, settings: BoreholeSettings) -> int:
    """The number of centre frequencies within the whole width of the smoothing."""
    step_decades = np.log10(ratio.centres_hz[1] / ratio.centres_hz[0])
    half_width = 0 if settings.smoothing == "none" else settings.smooth_decades
    return max(round(2 * half_width / step_decades), FEWEST_CORRELATED_POINTS)


def _warnings(
    parameters: Sequence[LayerParameter], values: Floats, log_errors: Floats, misfit: float
) -> list[Note]:
    warnings = [
        Note(
            "borehole_parameter_not_determined",
            parameter=parameter.name,
            layers=parameter.label,
            value=float(value),
        )
        for parameter, value, error in zip(parameters, values, log_errors, strict=True)
        if np.isinf(error) and np.isfinite(value)
    ]
    if misfit > LARGEST_RMS:
        warnings.append(Note("borehole_poor_fit", rms_factor=float(np.exp(misfit))))
    return warnings


def fitted_model(model: VelocityModel, fitted: Profile) -> VelocityModel:
    """A model of uniform layers with the Vs and Q of its fitted profile. Vp/Vs stays as it was."""
    vp_km_s = model.vp_km_s
    if vp_km_s is not None:
        vp_km_s = vp_km_s * fitted.vs_km_s / model.profile("S")[0]
    return replace(
        model,
        top_km=fitted.top_km,
        vp_km_s=vp_km_s,
        vs_km_s=fitted.vs_km_s,
        qs=reciprocal(fitted.q_inverse),
    )


def _parameters(
    profile: Profile, settings: BoreholeSettings, depth_km: float
) -> list[LayerParameter]:
    """The parameters that were asked for, with those of Q first."""
    above_sensor = int(np.count_nonzero(profile.thickness_above(depth_km)))
    q_parameters = [
        LayerParameter(
            name="q",
            layers=layers,
            change=Profile.with_q,
            limits=Q_RANGE,
            scale=1.0,
            curve_half_width=Q_CURVE_HALF_WIDTH,
        )
        for layers in _layer_indices(settings.fit_q, above_sensor, "q")
    ]
    vs_parameters = [
        LayerParameter(
            name="vs_km_s",
            layers=layers,
            change=Profile.with_scaled_vs,
            limits=VS_FACTOR_RANGE,
            scale=profile.vs_km_s[layers[0]],
            curve_half_width=VS_CURVE_HALF_WIDTH,
        )
        for layers in _layer_indices(settings.fit_vs, above_sensor, "vs_km_s")
    ]
    return q_parameters + vs_parameters


def _layer_indices(groups: LayerGroups, above_sensor: int, name: str) -> list[list[int]]:
    """Check the user's groups of layers, and count them from 0."""
    for group in groups:
        if not len(group) or any(layer not in range(1, above_sensor + 1) for layer in group):
            raise InputError(
                f"The layers to fit are those above the sensor, counted from 1 to {above_sensor}, "
                f"not {list(group)}"
            )
    named = [layer for group in groups for layer in group]
    if len(set(named)) < len(named):
        raise InputError(Note("borehole_layer_named_twice", parameter=name))
    return [[int(layer) - 1 for layer in group] for group in groups]


def _misfit_curves(
    residual: Residual, parameters: list[LayerParameter], unknowns: Floats, values: Floats
) -> Table:
    """The rms misfit as each parameter changes, while the others keep their fitted values."""
    rows = []
    for parameter, value, direction in zip(parameters, values, np.eye(len(unknowns)), strict=False):
        if np.isnan(value):
            continue
        for shift in np.linspace(-1, 1, CURVE_POINTS) * parameter.curve_half_width:
            rows.append(
                {
                    "parameter": parameter.name,
                    "layers": parameter.label,
                    "value": value * np.exp(shift),
                    "rms": rms(residual(unknowns + shift * direction)),
                }
            )
    return Table(rows_to_columns(rows))


@dataclass(frozen=True, eq=False)
class _BestFit:
    """The least misfit. ``prior_weights`` say how firmly each unknown was held near a value."""

    unknowns: Floats
    residuals: Floats
    jacobian: Floats
    prior_weights: Floats


def _starting_grid(*, q_count: int, vs_count: int) -> list[Floats]:
    """The logarithms of Q and of the factors on Vs, at each point of a grid."""
    points_per_group = int(STARTING_GRID_SIZE ** (1 / max(vs_count, 1)))
    # An odd number of points includes the profile as it was given.
    points_per_group = points_per_group // 2 * 2 + 1
    log_factors = np.zeros(1)
    if points_per_group > 1:
        log_factors = np.linspace(-STARTING_LOG_VS_FACTOR, STARTING_LOG_VS_FACTOR, points_per_group)
    log_q = [np.log(STARTING_Q)] * q_count
    return [np.array([*log_q, *log_vs]) for log_vs in product(log_factors, repeat=vs_count)]


def solve(residual: Residual, starts: Sequence[Floats], limits: Floats) -> _BestFit:
    """Refine the best few starts. `limits` has a row of lower and a row of upper limits."""
    rough = [
        least_squares(residual, start, bounds=limits, max_nfev=ROUGH_STEPS)
        for start in _best(residual, starts)
    ]
    start = min(rough, key=lambda solution: solution.cost).x
    best = least_squares(residual, start, bounds=limits, ftol=TOLERANCE)
    return _BestFit(best.x, best.fun, best.jac, prior_weights=np.zeros(len(best.x)))


def _solve_with_refraction(
    residual: Residual, starts: Sequence[Floats], limits: Floats
) -> _BestFit:
    """As `solve`, with the squared factor on the sines as a last unknown."""
    starts = _best(residual, [np.append(start, REFRACTION_MEAN) for start in starts])
    starts = [np.append(start[:-1], each) for start in starts for each in STARTING_REFRACTIONS]
    limits = np.column_stack([limits, [0, 1]])
    free = solve(residual, starts, limits)

    # The misfit that is left says how much the prior weighs beside the data.
    prior_weights = np.zeros(len(free.unknowns))
    variance = long_run_variance(free.residuals, len(free.unknowns))
    prior_weights[-1] = np.sqrt(variance) / REFRACTION_SD

    def with_prior(unknowns: Floats) -> Floats:
        return np.append(residual(unknowns), prior_weights[-1] * (unknowns[-1] - REFRACTION_MEAN))

    best = least_squares(with_prior, free.unknowns, bounds=limits, ftol=TOLERANCE)
    return _BestFit(best.x, best.fun[:-1], best.jac[:-1], prior_weights=prior_weights)


def _best(residual: Residual, starts: Sequence[Floats]) -> list[Floats]:
    return sorted(starts, key=lambda start: float(np.sum(residual(start) ** 2)))[:STARTS_REFINED]


def standard_errors(
    residuals: Floats, jacobian: Floats, *, prior_weights: Floats, correlated_points: int
) -> Floats:
    """The error of each parameter, widened by Student's t.

    A parameter is a weighted sum Σ wᵢ rᵢ of the residuals. Its variance is σ² Σ wᵢ² if they scatter
    evenly. But a resonance has both a large weight and a large residual. So the variance is also
    estimated from the products wᵢ rᵢ (Newey & West 1987), and the larger of the two is taken.
    `prior_weights` are those of any equations that hold a parameter near a value.
    """
    count = jacobian.shape[1]
    variance = long_run_variance(residuals, count)
    inverse = np.linalg.inv(jacobian.T @ jacobian + np.diag(prior_weights**2 + DAMPING))
    weights = inverse @ jacobian.T
    even = variance * np.diag(inverse)

    # Sums over a moving stretch give Newey and West's triangular weights on the lags.
    stretch = np.ones(correlated_points)
    uneven = variance * ((inverse * prior_weights) ** 2).sum(axis=1)
    uneven += [np.sum(np.convolve(row * residuals, stretch) ** 2) / len(stretch) for row in weights]

    # A parameter that rests on one or two peaks has only that many independent residuals.
    shares = np.array([np.convolve(row**2, stretch) for row in weights]) + DAMPING**2
    stretches = shares.sum(axis=1) ** 2 / (shares**2).sum(axis=1) / len(stretch)
    degrees = np.maximum(stretches, FEWEST_DEGREES_OF_FREEDOM)
    widening = stdtrit(degrees, UPPER_QUANTILE) / ndtri(UPPER_QUANTILE)
    return widening * np.sqrt(np.maximum(even, uneven))
