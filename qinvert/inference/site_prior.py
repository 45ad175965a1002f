"""The prior on the sites' mean κ0, which is integrated out while Q(z) is drawn."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtri_exp

from .._base import Floats

SHARES = np.array([0.25, 0.65, 0.1])
SCALES_S = np.array([0.001, 0.028, 0.07])
"""The prior is a mixture of half-normal distributions: bare hard rock, usual sites, deep soil. It
was tuned on the networks of benchmarks/posterior.py."""
LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_PRECISIONS, _HEIGHTS = SCALES_S**-2, SHARES / SCALES_S


class SiteIntegral:
    """The integral over κ_site ≥ 0 of prior × exp(score κ_site − ½ information κ_site²).

    Loss at the sites and loss in the top kilometres are nearly the same thing to the data. With
    κ_site integrated out, the sampler does not have to follow the narrow ridge between them.
    Every array has one value for each profile. ``mean`` and ``variance`` are those of κ_site.
    """

    def __init__(self, *, information: Floats, score: Floats) -> None:
        # Each part of the mixture gives a normal distribution, cut at zero.
        self._sds = sds = (information[:, None] + _PRECISIONS) ** -0.5
        self._centres = centres = score[:, None] * sds
        log_mass = 0.5 * centres * centres + log_ndtr(centres)
        self._logs = np.log(_HEIGHTS * sds) + log_mass
        self.log_integral = np.logaddexp.reduce(self._logs, axis=1)
        shares = np.exp(self._logs - self.log_integral[:, None]) * sds
        means = centres + np.exp(-LOG_ROOT_2PI - log_mass)  # in units of each part's width
        self.mean = np.vecdot(shares, means)
        self.variance = np.vecdot(shares * sds, 1 + centres * means) - self.mean**2

    def draw(self, profile: int, random: Generator) -> float:
        """One value of κ_site in s, for one of the profiles."""
        part = np.argmax(self._logs[profile] + random.gumbel(size=len(SHARES)))
        centre = self._centres[profile, part]
        # The inverse of the cut normal distribution, in logarithms so that a far tail works too.
        below = ndtri_exp(log_ndtr(centre) - random.standard_exponential())
        return max(float(self._sds[profile, part] * (centre - below)), 0.0)
