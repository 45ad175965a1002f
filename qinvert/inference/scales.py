"""Positive scales, such as a standard deviation: their prior, and how they are drawn."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .._base import Floats

MOST_STEPS_OUT = 20
MOST_SHRINKINGS = 100
"""By then the slice is narrower than rounding, which only a density that is NaN can cause."""


@dataclass(frozen=True)
class LogNormal:
    """A prior on a positive number, by its median and the standard deviation of its logarithm."""

    median: float
    log_sd: float

    def log_density(self, value: float) -> float:
        """The density of ln(value), up to a constant."""
        return -0.5 * (math.log(value / self.median) / self.log_sd) ** 2


def slice_draw(
    log_density: Callable[[float], float], start: float, width: float, random: Generator
) -> float:
    """One step of Neal's (2003) slice sampler, which needs no tuning. `width` is a first guess."""
    level = log_density(start) - random.standard_exponential()
    low = start - width * random.random()
    high = low + width
    steps_down = int(MOST_STEPS_OUT * random.random())
    for _ in range(steps_down):
        if log_density(low) <= level:
            break
        low -= width
    for _ in range(MOST_STEPS_OUT - 1 - steps_down):
        if log_density(high) <= level:
            break
        high += width
    for _ in range(MOST_SHRINKINGS):
        trial = low + (high - low) * random.random()
        if log_density(trial) > level:
            return trial
        if trial < start:
            low = trial
        else:
            high = trial
    return start


def draw_positive(
    log_likelihood: Callable[[float], float], prior: LogNormal, current: float, random: Generator
) -> float:
    """The next value of a positive number in a Markov chain."""

    def log_density(logarithm: float) -> float:
        value = math.exp(logarithm)
        return log_likelihood(value) + prior.log_density(value)

    return math.exp(slice_draw(log_density, math.log(current), prior.log_sd, random))


def terms_log_likelihood(sd: float, information: Floats, score: Floats) -> float:
    """The log-likelihood of the standard deviation of some terms, with the terms integrated out.

    The data say of term i that it is score_i / information_i, with variance 1 / information_i.
    """
    gain = 1 + sd * sd * information
    return 0.5 * float(sd * sd * (score @ (score / gain)) - np.log(gain).sum())


def draw_terms(sd: float, information: Floats, score: Floats, random: Generator) -> Floats:
    """The terms themselves, given their standard deviation."""
    precision = information + 1 / sd**2
    return (score + np.sqrt(precision) * random.standard_normal(len(score))) / precision
