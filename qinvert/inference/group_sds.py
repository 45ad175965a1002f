"""Draw the standard deviations of one grouping's terms, with all those terms integrated out.

An event's offset, its factor on the path and its depth error move its rows in much the same way.
A standard deviation that was drawn given the other kinds of term could hardly change.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.random import Generator

from .._base import Floats
from .crossed import Grouping
from .scales import draw_positive, terms_log_likelihood


def draw_sds_and_terms(
    grouping: Grouping, sds: Floats, residual: Floats, weights: Floats, random: Generator
) -> Floats:
    """Draw each of `sds` in place, and give new terms (groups by kinds).

    `residual` is the data less everything but this grouping's terms.
    """
    shapes = grouping.shapes * np.sqrt(weights)[:, None]
    covariance = np.linalg.inv(grouping.precision_blocks(shapes, sds))
    scores = grouping.sums(grouping.shapes * (weights * residual)[:, None])
    mean = np.einsum("gab,gb->ga", covariance, scores)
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
    deviations = np.linalg.cholesky(covariance) @ random.standard_normal((*mean.shape, 1))
    return mean + deviations[..., 0]
