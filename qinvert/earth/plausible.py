"""Earths that a rough velocity model might stand for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.random import Generator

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


def plausible_model(
    model: VelocityModel,
    phase: str,
    *,
    speed_error: float,
    interface_error: float,
    gradient_chance: float,
    exact_above_km: float,
    random: Generator,
) -> VelocityModel:
    """The model with other speeds and interface depths, and some steps spread into gradients.

    The errors are relative standard deviations. Each step is partly a gradient with the given
    chance. Layers above `exact_above_km`, and any water on top, are left as they are.
    """
    speed = model.profile(phase)[0]
    first_solid = int(np.argmax(speed > 0))
    first = max(first_solid, int(np.searchsorted(model.top_km, exact_above_km)))
    first = min(first, len(speed) - 1)
    depth_km = model.top_km[first:] - model.top_km[first]

    moved_km = depth_km * np.exp(interface_error * _correlated(depth_km, DEPTH_CORRELATION, random))
    moved_km = np.sort(moved_km) + THINNEST_KM * np.arange(len(depth_km))
    top_km = np.append(model.top_km[:first], model.top_km[first] + moved_km)

    middle_km = np.append((depth_km[1:] + depth_km[:-1]) / 2, 1.2 * depth_km[-1])
    factor = np.ones(len(speed))
    factor[first:] = np.exp(speed_error * _correlated(middle_km, SPEED_CORRELATION, random))
    # Some Earths are all steps and others all gradients, so the chance itself is drawn.
    if 0 < gradient_chance < 1:
        gradient_chance = random.beta(2 * gradient_chance, 2 * (1 - gradient_chance))
    thickness_km = np.append(np.diff(model.top_km), 0)
    may_grade = np.isin(np.arange(len(speed)), np.argsort(-thickness_km)[:MOST_GRADED_LAYERS])
    at_top, at_foot = _spread_steps(
        *_end_speeds(model, phase),
        factor,
        first=first,
        chance=gradient_chance * may_grade,
        random=random,
    )

    columns: dict[str, Floats] = {"top_km": top_km}
    for one in model.phases:
        top_speed, foot_speed = _end_speeds(model, one)
        gradient = (foot_speed * at_foot - top_speed * at_top)[:-1] / np.diff(top_km)
        columns[f"v{one.lower()}_km_s"] = top_speed * at_top
        columns[f"v{one.lower()}_gradient_1_s"] = np.append(gradient, model.profile(one)[1][-1])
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
    random: Generator,
) -> tuple[Floats, Floats]:
    """Factors on the speeds at the layers' tops and feet, with the two sides of steps drawn closer.

    `chance` is that of each layer. Where the model has no step, the layers' own factors must not
    make one.
    """
    at_top, at_foot = factor.copy(), factor.copy()
    last = len(factor) - 1
    for below in range(first + 1, last + 1):
        above = below - 1
        luck, share = random.random(), random.random()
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


def _correlated(depth_km: Floats, correlation: float, random: Generator) -> Floats:
    """Standard normal numbers at rising depths, as a first-order Markov process."""
    memory = np.exp(-np.diff(np.log1p(depth_km)) / correlation)
    values = random.standard_normal(len(depth_km))
    for index, kept in enumerate(memory, start=1):
        values[index] = kept * values[index - 1] + np.sqrt(1 - kept**2) * values[index]
    return values
