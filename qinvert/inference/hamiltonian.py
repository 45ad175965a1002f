"""Hamiltonian Monte Carlo (Neal 2011), for parameters that are near standard normal ones."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .target import ProfileTarget

TRAJECTORY_LENGTH = 2.1
"""A third of the period of a standard normal number. Shorter ones can stay in one place."""
MOST_LEAPFROG_STEPS = 60
LARGEST_ENERGY_ERROR = 200.0
"""A trajectory that strays this far has diverged, and is given up."""


def hamiltonian_draw(
    target: ProfileTarget, parameters: Floats, step_size: float, random: Generator
) -> tuple[Floats, float]:
    """The next parameters of the prior, and the probability with which the move was accepted."""
    # A step that varies gets through narrow places, and cannot fall into a periodic orbit.
    step = step_size * random.uniform(0.4, 1.4)
    steps = min(math.ceil(TRAJECTORY_LENGTH / step_size), MOST_LEAPFROG_STEPS)
    position = target.position_of(parameters)
    momentum = random.standard_normal(len(position))
    start_energy, gradient = target.energy(position)
    start_total = start_energy + 0.5 * float(momentum @ momentum)

    momentum -= 0.5 * step * gradient
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            for _ in range(steps):
                position += step * momentum
                energy, gradient = target.energy(position)
                if energy > start_total + LARGEST_ENERGY_ERROR:
                    return parameters, 0.0
                momentum -= step * gradient
    except (ArithmeticError, ValueError):  # it diverged so fast that a number overflowed
        return parameters, 0.0
    momentum += 0.5 * step * gradient

    gain = start_total - energy - 0.5 * float(momentum @ momentum)
    acceptance = math.exp(min(gain, 0.0)) if math.isfinite(gain) else 0.0
    if random.random() < acceptance:
        return target.parameters_of(position), acceptance
    return parameters, acceptance
