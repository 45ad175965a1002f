"""Draw the standard deviations of one grouping's terms, with all those terms integrated out.

An event's offset, its factor on the path and its depth error move its rows in much the same way.
A standard deviation that was drawn given the other kinds of term could hardly change.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .crossed import Grouping
from .noise import Noise, NoiseState
from .scales import draw_positive, slice_draw, terms_log_likelihood


def draw_sds_and_terms(
    grouping: Grouping, sds: Floats, residual: Floats, weights: Floats, random: Generator
) -> Floats:
    """Draw each of `sds` in place, and give new terms (groups by kinds).

    `residual` is the data less everything but this grouping's terms.
    """
    mean, covariance = _terms_given_rest(grouping, sds, residual, weights)
    for kind, prior in enumerate(grouping.priors):
        # Without its own prior, a term's posterior is what the data say of it.
        variance, old_precision = covariance[:, kind, kind], sds[kind] ** -2
        of_sd = partial(
            terms_log_likelihood,
            information=np.maximum(1 / variance - old_precision, 0),
            score=mean[:, kind] / variance,
        )
        sds[kind] = draw_positive(of_sd, prior, sds[kind], random)
        # Another prior on one kind changes the inverse by rank one (Sherman & Morrison).
        change = sds[kind] ** -2 - old_precision
        gain = covariance[:, kind] * (change / (1 + change * variance))[:, None]
        mean = mean - gain * mean[:, kind, None]
        covariance = covariance - gain[:, :, None] * covariance[:, None, kind]
    return _drawn(mean, covariance, random)


def draw_group_terms(
    grouping: Grouping, sds: Floats, residual: Floats, weights: Floats, random: Generator
) -> Floats:
    """New terms (groups by kinds), given their `sds` and the data less everything else."""
    return _drawn(*_terms_given_rest(grouping, sds, residual, weights), random)


def _terms_given_rest(
    grouping: Grouping, sds: Floats, residual: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """The mean and the covariance of each group's terms."""
    shapes = grouping.shapes * np.sqrt(weights)[:, None]
    covariance = np.linalg.inv(grouping.precision_blocks(shapes, sds))
    scores = grouping.sums(grouping.shapes * (weights * residual)[:, None])
    return np.einsum("gab,gb->ga", covariance, scores), covariance


def _drawn(mean: Floats, covariance: Floats, random: Generator) -> Floats:
    deviations = np.linalg.cholesky(covariance) @ random.standard_normal((*mean.shape, 1))
    return mean + deviations[..., 0]


def trade_with_noise(
    grouping: Grouping,
    sds: Floats,
    noise: Noise,
    state: NoiseState,
    residual: Floats,
    random: Generator,
) -> None:
    """Move variance between a grouping's offsets and the rows' noise in place, and keep the sum.

    Where only the sum is known, drawing each in turn would creep along that ridge. `residual` is
    the data less everything but those offsets.
    """
    total_s = math.hypot(sds[0], state.sizes[0])

    def split(log_ratio: float) -> None:
        state.sizes[0] = total_s / math.hypot(1, math.exp(log_ratio))
        sds[0] = state.sizes[0] * math.exp(log_ratio)

    def log_density(log_ratio: float) -> float:
        split(log_ratio)
        weights = state.weights(noise)
        information = grouping.sums(weights)
        score = grouping.sums(weights * residual)
        return (
            0.5 * float(np.log(weights).sum() - weights @ residual**2)
            + terms_log_likelihood(sds[0], information, score)
            + grouping.priors[0].log_density(sds[0])
            + noise.priors[0].log_density(state.sizes[0])
        )

    split(slice_draw(log_density, math.log(sds[0] / state.sizes[0]), 2.0, random))
