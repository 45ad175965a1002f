"""The noise of single records: heavy-tailed, and larger for some records than for others."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .scales import LogNormal, draw_positive

TAIL_PRIOR = LogNormal(median=6.0, log_sd=1.0)
"""On the degrees of freedom less one: from gross outliers (2) to nearly Gaussian noise (40)."""


@dataclass(frozen=True, eq=False)
class Noise:
    """Student's t, whose squared scale in row j is Σ_k (size_k × shape_kj)².

    ``squared_shapes`` is parts by rows, and ``priors`` are on the sizes. The first part is the same
    in every row. With no ``tail_prior`` the noise is Gaussian.
    """

    squared_shapes: Floats
    priors: tuple[LogNormal, ...]
    tail_prior: LogNormal | None = TAIL_PRIOR


@dataclass(eq=False)
class NoiseState:
    """The noise's parameters in one chain.

    Student's t is a Gaussian whose precision has a gamma-distributed factor in each row. That
    factor is ``reliability``, and it is small for an outlier.
    """

    sizes: Floats
    degrees_of_freedom: float
    reliability: Floats

    def weights(self, noise: Noise) -> Floats:
        """1 / variance of each row, given its reliability."""
        return self.reliability / (self.sizes**2 @ noise.squared_shapes)


def initial_noise(noise: Noise) -> NoiseState:
    """Every parameter at the median of its prior."""
    return NoiseState(
        sizes=np.array([prior.median for prior in noise.priors]),
        degrees_of_freedom=math.inf if noise.tail_prior is None else 1 + noise.tail_prior.median,
        reliability=np.ones(noise.squared_shapes.shape[1]),
    )


def update_noise(state: NoiseState, noise: Noise, residual: Floats, random: Generator) -> None:
    """Draw the sizes and the tail with the reliabilities integrated out, and then those."""
    squares = residual**2
    for part, prior in enumerate(noise.priors):
        others = np.delete(state.sizes**2, part) @ np.delete(noise.squared_shapes, part, axis=0)
        of_size = partial(
            _size_log_likelihood,
            squared_shape=noise.squared_shapes[part],
            other_variance=others,
            squares=squares,
            degrees_of_freedom=state.degrees_of_freedom,
        )
        state.sizes[part] = draw_positive(of_size, prior, state.sizes[part], random)
    if noise.tail_prior is None:
        return
    standardised = squares / (state.sizes**2 @ noise.squared_shapes)
    excess = draw_positive(
        lambda excess: _tail_log_likelihood(1 + excess, standardised),
        noise.tail_prior,
        state.degrees_of_freedom - 1,
        random,
    )
    state.degrees_of_freedom = freedom = 1 + excess
    gamma = random.standard_gamma((freedom + 1) / 2, len(residual))
    state.reliability = 2 * gamma / (freedom + standardised)


def _size_log_likelihood(
    size: float,
    *,
    squared_shape: Floats,
    other_variance: Floats,
    squares: Floats,
    degrees_of_freedom: float,
) -> float:
    variance = size * size * squared_shape + other_variance
    log_variance = float(np.log(variance).sum())
    if math.isinf(degrees_of_freedom):
        return -0.5 * (log_variance + float((squares / variance).sum()))
    # ln t = −½ ln s² − ½ (ν + 1) ln(1 + r² / ν s²), rearranged to spare a division.
    log_total = float(np.log(variance + squares / degrees_of_freedom).sum())
    return 0.5 * (degrees_of_freedom * log_variance - (degrees_of_freedom + 1) * log_total)


def _tail_log_likelihood(freedom: float, standardised_squares: Floats) -> float:
    constant = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2) - math.log(freedom) / 2
    tails = float(np.log(1 + standardised_squares / freedom).sum())
    return len(standardised_squares) * constant - (freedom + 1) / 2 * tails
