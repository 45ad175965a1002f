"""Fit Q and Vs of a profile's layers to the spectral ratio."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from .._base import Floats, reciprocal, rms, rows_to_columns
from .._display import Table
from .._errors import InputError
from .._notes import Note
from ..earth.velocity import VelocityModel
from ..spectra.fits import long_run_variance
from .profile import Profile
from .ratio import StackedRatio
from .settings import BoreholeSettings, LayerGroups

DEFAULT_BAND_HZ = (0.5, 20.0)
"""The band that holds the first resonances of most sites."""
Q_RANGE = (1.0, 2000.0)
"""From a layer that no wave crosses to one whose damping cannot be seen."""
VS_FACTOR_RANGE = (0.5, 2.0)
"""A logged velocity is seldom wrong by more than a factor of 2."""
STARTING_Q = 15
"""Typical of soil. The misfit has one minimum in Q, so the choice matters little."""
STARTING_LOG_VS_FACTOR = 0.5
"""The starting factors on Vs reach from exp(−0.5) to exp(0.5), which is inside their range."""
STARTING_GRID_SIZE = 150
"""About this many starting profiles are tried, however many groups have their Vs fitted."""
STARTS_REFINED = 4
"""Least squares is run from this many of the best, in case the very best is in a side minimum."""
DAMPING = 1e-12
"""Lets JᵀJ be inverted when a parameter has no effect. Its error is then very large."""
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

Residual = Callable[[Floats], Floats]
"""Gives the predicted less the observed log ratio, for the logarithms of the parameters."""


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
    """The fitted profile, each parameter with its error, and the misfit against each parameter."""

    profile: Profile
    parameters: Table
    misfit: Table
    warnings: Sequence[Note]


def fit_profile(
    profile: Profile, ratio: StackedRatio, settings: BoreholeSettings, depth_km: float
) -> ProfileFit:
    """Least squares on the log ratio. The unknowns are the logarithms of the parameters."""
    parameters = _parameters(profile, settings, depth_km)
    observed = ratio.observed()
    low_hz, high_hz = settings.band_hz or DEFAULT_BAND_HZ
    inside = (ratio.centres_hz >= low_hz) & (ratio.centres_hz <= high_hz) & np.isfinite(observed)
    # The errors need a few more values than there are parameters.
    if inside.sum() < 5 + 2 * len(parameters):
        raise InputError(Note("borehole_band_too_noisy"))

    def changed_profile(log_values: Floats) -> Profile:
        trial = profile
        for parameter, value in zip(parameters, np.exp(log_values), strict=True):
            trial = parameter.change(trial, parameter.layers, value)
        return trial

    def residual(log_values: Floats) -> Floats:
        return (ratio.predicted(changed_profile(log_values)) - observed)[inside]

    log_limits = np.log([parameter.limits for parameter in parameters]).T
    starts = _best_starts(residual, q_count=len(settings.fit_q), vs_count=len(settings.fit_vs))
    solutions = [least_squares(residual, start, bounds=log_limits) for start in starts]
    best = min(solutions, key=lambda solution: solution.cost)

    log_errors = _standard_errors(best.fun, best.jac)
    at_limit = np.abs(best.x - log_limits).min(axis=0) < AT_LIMIT
    log_errors[(log_errors > LARGEST_LOG_ERROR) | at_limit] = np.inf
    values = np.array([parameter.scale for parameter in parameters]) * np.exp(best.x)
    warnings = [
        Note(
            "borehole_parameter_not_determined",
            parameter=parameter.name,
            layers=parameter.label,
            value=float(value),
        )
        for parameter, value, error in zip(parameters, values, log_errors, strict=True)
        if np.isinf(error)
    ]
    if rms(best.fun) > LARGEST_RMS:
        warnings.append(Note("borehole_poor_fit", rms_factor=float(np.exp(rms(best.fun)))))
    return ProfileFit(
        profile=changed_profile(best.x),
        parameters=Table(
            parameter=np.array([parameter.name for parameter in parameters]),
            layers=np.array([parameter.label for parameter in parameters]),
            value=values,
            error=values * log_errors,
        ),
        misfit=_misfit_curves(residual, parameters, best.x, values),
        warnings=warnings,
    )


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


def _best_starts(residual: Residual, *, q_count: int, vs_count: int) -> list[Floats]:
    """The best few points of a grid, since resonances give the misfit many minima in Vs."""
    points_per_group = int(STARTING_GRID_SIZE ** (1 / max(vs_count, 1)))
    # An odd number of points includes the profile as it was given.
    points_per_group = points_per_group // 2 * 2 + 1
    log_factors = np.zeros(1)
    if points_per_group > 1:
        log_factors = np.linspace(-STARTING_LOG_VS_FACTOR, STARTING_LOG_VS_FACTOR, points_per_group)
    log_q = [np.log(STARTING_Q)] * q_count
    starts = [np.array([*log_q, *log_vs]) for log_vs in product(log_factors, repeat=vs_count)]
    starts.sort(key=lambda start: float(np.sum(residual(start) ** 2)))
    return starts[:STARTS_REFINED]


def _standard_errors(residuals: Floats, jacobian: Floats) -> Floats:
    """The roots of the diagonal of σ² (JᵀJ)⁻¹."""
    count = jacobian.shape[1]
    # Smoothing correlates neighbouring residuals, which the long-run variance allows for.
    variance = long_run_variance(residuals, count)
    inverse = np.linalg.inv(jacobian.T @ jacobian + DAMPING * np.eye(count))
    return np.sqrt(variance * np.diag(inverse))


def _misfit_curves(
    residual: Residual, parameters: list[LayerParameter], log_values: Floats, values: Floats
) -> Table:
    """The rms misfit as each parameter changes, while the others keep their fitted values."""
    rows = []
    for parameter, value, direction in zip(parameters, values, np.eye(len(values)), strict=True):
        for shift in np.linspace(-1, 1, CURVE_POINTS) * parameter.curve_half_width:
            rows.append(
                {
                    "parameter": parameter.name,
                    "layers": parameter.label,
                    "value": value * np.exp(shift),
                    "rms": rms(residual(log_values + shift * direction)),
                }
            )
    return Table(rows_to_columns(rows))
