"""Earths that a rough velocity model might stand for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv, ndtri

from .._base import Floats
from .velocity import VelocityModel

SPEED_CORRELATION = 0.35
DEPTH_CORRELATION = 0.5
"""Over this change in ln(depth + 1 km), errors lose their correlation. So the layers of a coarse
model are nearly independent, while those of a fine one move together."""
LARGEST_SPREAD = 0.10
LARGEST_SPREAD_OF_LAST_STEP = 0.03
"""Spreading a step changes the speed beside it by at most this share. The Moho stays sharp."""
MOST_GRADED_LAYERS = 6
"""Only the thickest layers get gradients. Many thin ones stand for a gradient already, and each
gradient makes the rays slower to trace."""
NO_STEP = 1e-3
"""A smaller relative change of speed at an interface is only rounding."""
THINNEST_KM = 1e-4
CHOICES = 5
"""An Earth takes this many quantiles for each layer."""


def plausible_model(
    model: VelocityModel,
    phase: str,
    *,
    speed_error: float,
    interface_error: float,
    gradient_chance: float,
    exact_above_km: float,
    quantiles: Floats,
) -> VelocityModel:
    """The model with other speeds and interface depths, and some steps spread into gradients.

    The errors are relative standard deviations. Each step is partly a gradient with the given
    chance. Layers above `exact_above_km`, and any water on top, are left as they are.
    `quantiles` is `CHOICES` by layers. If they are uniform from 0 to 1, the Earth is a random one.
    """
    of_depths, of_speeds, of_chance, *of_steps = quantiles
    speed = model.profile(phase)[0]
    first_solid = int(np.argmax(speed > 0))
    first = max(first_solid, int(np.searchsorted(model.top_km, exact_above_km)))
    first = min(first, len(speed) - 1)
    depth_km = model.top_km[first:] - model.top_km[first]

    depth_change = _correlated(depth_km, DEPTH_CORRELATION, of_depths[first:])
    moved_km = np.sort(depth_km * np.exp(interface_error * depth_change))
    moved_km = moved_km + THINNEST_KM * np.arange(len(depth_km))
    top_km = np.append(model.top_km[:first], model.top_km[first] + moved_km)

    middle_km = np.append((depth_km[1:] + depth_km[:-1]) / 2, 1.2 * depth_km[-1])
    factor = np.ones(len(speed))
    speed_change = _correlated(middle_km, SPEED_CORRELATION, of_speeds[first:])
    factor[first:] = np.exp(speed_error * speed_change)
    # Some Earths are all steps and others all gradients, so the chance itself is drawn.
    if 0 < gradient_chance < 1:
        gradient_chance = betaincinv(2 * gradient_chance, 2 * (1 - gradient_chance), of_chance[0])
    thickness_km = np.append(np.diff(model.top_km), 0)
    may_grade = np.isin(np.arange(len(speed)), np.argsort(-thickness_km)[:MOST_GRADED_LAYERS])
    at_top, at_foot = _spread_steps(
        *_end_speeds(model, phase),
        factor,
        first=first,
        chance=gradient_chance * may_grade,
        quantiles=np.array(of_steps),
    )

    columns: dict[str, Floats] = {"top_km": top_km}
    for one in model.phases:
        top_speed, foot_speed = _end_speeds(model, one)
        gradient = (foot_speed * at_foot - top_speed * at_top)[:-1] / np.diff(top_km)
        columns[f"v{one.lower()}_km_s"] = top_speed * at_top
        columns[f"v{one.lower()}_gradient_1_s"] = np.append(gradient, model.profile(one)[1][-1])
    return replace(model, **columns)  # type: ignore[arg-type]


def with_fewer_layers(
    model: VelocityModel, phase: str, *, most: int, exact_above_km: float
) -> VelocityModel:
    """The model with its most alike neighbours joined, until `most` layers are left.

    Joined layers have one speed, which keeps their vertical time. Fluids, the half-space and the
    layers above `exact_above_km` stay as they are, and the last of these do not count.
    """
    thickness_km = np.diff(model.top_km)
    speed = np.mean(_end_speeds(model, phase), axis=0)[:-1]
    is_exact = model.top_km[:-1] < exact_above_km
    spare = len(model.top_km) - int(is_exact.sum()) - most
    if spare <= 0:
        return model
    log_speed = np.log(np.where((speed > 0) & ~is_exact, speed, np.nan))
    # A kilometre near the ground matters to more rays than a deep one.
    weight = np.diff(np.log1p(model.top_km - model.top_km[0])) + THINNEST_KM
    starts = np.arange(len(thickness_km))
    for _ in range(spare):
        total = np.add.reduceat(weight, starts)
        mean = np.add.reduceat(weight * log_speed, starts) / total
        added_variance = np.diff(mean) ** 2 / (1 / total[1:] + 1 / total[:-1])  # as in Ward's rule
        if np.isnan(added_variance).all():
            break
        starts = np.delete(starts, np.nanargmin(added_variance) + 1)

    joined = np.flatnonzero(np.diff(starts, append=len(thickness_km)) > 1)
    kept = np.append(starts, len(thickness_km))
    columns = {name: values[kept] for name, values in model.columns().items()}
    for one in model.phases:
        mean_speed = np.mean(_end_speeds(model, one), axis=0)[:-1]
        with np.errstate(divide="ignore"):  # S has no speed in a fluid
            time_s = np.add.reduceat(thickness_km / mean_speed, starts)
        columns[f"v{one.lower()}_km_s"][joined] = (
            np.diff(columns["top_km"])[joined] / time_s[joined]
        )
    for name, values in columns.items():
        if "gradient" in name:
            values[joined] = 0
    return replace(model, **columns)  # type: ignore[arg-type]


def _end_speeds(model: VelocityModel, phase: str) -> tuple[Floats, Floats]:
    """The speed at the top and at the foot of each layer."""
    speed, gradient = model.profile(phase)
    return speed, speed + gradient * np.append(np.diff(model.top_km), 0)


def _spread_steps(
    top_speed: Floats,
    foot_speed: Floats,
    factor: Floats,
    *,
    first: int,
    chance: Floats,
    quantiles: Floats,
) -> tuple[Floats, Floats]:
    """Factors on the speeds at the layers' tops and feet, with the two sides of steps drawn closer.

    `chance` is that of each layer. Where the model has no step, the layers' own factors must not
    make one.
    """
    at_top, at_foot = factor.copy(), factor.copy()
    last = len(factor) - 1
    for below in range(first + 1, last + 1):
        above = below - 1
        luck, share = quantiles[:, below]
        spreads_above, spreads_below = luck < chance[above], luck < chance[below]
        if not (foot_speed[above] > 0 and top_speed[below] > 0):
            continue
        had_step = abs(np.log(top_speed[below] / foot_speed[above])) > NO_STEP
        step = np.log(top_speed[below] * factor[below] / (foot_speed[above] * factor[above]))
        # The half-space has no foot, so only the layer above it can change.
        if not had_step:
            up, down = (step, 0.0) if below == last else (step / 2, step / 2)
        else:
            largest = LARGEST_SPREAD_OF_LAST_STEP if below == last else LARGEST_SPREAD
            half = np.clip(step * share / 2, -largest, largest)
            up, down = half * spreads_above, half * (spreads_below and below != last)
        at_foot[above] *= np.exp(up)
        at_top[below] /= np.exp(down)
    return at_top, at_foot


def _correlated(depth_km: Floats, correlation: float, quantiles: Floats) -> Floats:
    """Standard normal numbers at rising depths, as a first-order Markov process."""
    memory = np.exp(-np.diff(np.log1p(depth_km)) / correlation)
    values = ndtri(quantiles)
    for index, kept in enumerate(memory, start=1):
        values[index] = kept * values[index - 1] + np.sqrt(1 - kept**2) * values[index]
    return values
