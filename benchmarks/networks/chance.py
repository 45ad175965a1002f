"""Random draws that several parts of a network share."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from .layers import Floats

Option = TypeVar("Option")


def happens(rng: Generator, *, share: float) -> bool:
    return bool(rng.random() < share)


def choose(rng: Generator, shares: Mapping[Option, float]) -> Option:
    return list(shares)[rng.choice(len(shares), p=list(shares.values()))]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def uneven_scales(rng: Generator, *, count: int, ln_sd: float) -> Floats:
    """Log-normal factors with an expected square of 1, which leave an overall variance alone."""
    return rng.lognormal(mean=-(ln_sd**2), sigma=ln_sd, size=count)
