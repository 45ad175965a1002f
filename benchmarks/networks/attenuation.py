"""True profiles of Q, of several kinds. The deepest Q goes on into the mantle."""

import numpy as np
from numpy.random import Generator

from .basin import Basin
from .chance import choose, happens, log_uniform
from .layers import Profile

LOWEST_Q, HIGHEST_Q = 100, 4000  # of crystalline crust; the top kilometres may be lossier
# The steps that stand for a smooth profile, thinner where Q changes faster.
SMOOTH_TOPS_KM = np.array([0, 1, 2, 3.5, 5.5, 8, 11, 14.5, 19, 25])


def _layers(rng: Generator) -> Profile:
    count = rng.integers(2, 5)
    thicknesses = [rng.uniform(1.5, 9), *rng.uniform(3, 12, size=count - 2)]
    if happens(rng, share=0.7):  # usually cracks make the top layer the lossiest
        q = [log_uniform(rng, 80, 400), *(log_uniform(rng, 350, HIGHEST_Q) for _ in thicknesses)]
    else:
        q = [log_uniform(rng, LOWEST_Q, HIGHEST_Q) for _ in range(count)]
    return Profile(np.cumsum([0, *thicknesses]), np.array(q))


def _rising(rng: Generator) -> Profile:
    surface, deep = log_uniform(rng, 60, 400), log_uniform(rng, 600, HIGHEST_Q)
    risen = 1 - np.exp(-SMOOTH_TOPS_KM / log_uniform(rng, 2.5, 15))
    return Profile(SMOOTH_TOPS_KM, surface * (deep / surface) ** risen)


def _constant(rng: Generator) -> Profile:
    q = log_uniform(rng, 1.2 * LOWEST_Q, HIGHEST_Q / 1.2)
    if happens(rng, share=0.5):
        return Profile(np.zeros(1), np.array([q]))
    top = np.cumsum([0, *rng.uniform(3, 10, size=3)])
    return Profile(top, q * rng.uniform(0.85, 1.15, size=len(top)))


def _lossy_middle(rng: Generator) -> Profile:
    middle = log_uniform(rng, LOWEST_Q, 450)
    upper, lower = log_uniform(rng, 2 * middle, 2500), log_uniform(rng, 2 * middle, HIGHEST_Q)
    top = np.cumsum([0, rng.uniform(5, 16), rng.uniform(4, 12)])
    return Profile(top, np.array([upper, middle, lower]))


def _thin_top(rng: Generator) -> Profile:
    top = np.array([0, log_uniform(rng, 0.2, 1.5), rng.uniform(6, 20)])
    upper = log_uniform(rng, 400, 2500)
    lower = min(upper * log_uniform(rng, 0.6, 2), HIGHEST_Q)
    return Profile(top, np.array([log_uniform(rng, 15, 80), upper, lower]))


def _rough(rng: Generator) -> Profile:
    """ln Q as a first-order Markov process in depth."""
    thicknesses = rng.uniform(1, 4, size=12)
    deviations = [rng.standard_normal()]
    for memory in np.exp(-thicknesses / log_uniform(rng, 2, 10)):
        deviations.append(memory * deviations[-1] + np.sqrt(1 - memory**2) * rng.standard_normal())
    q = log_uniform(rng, 300, 1800) * np.exp(rng.uniform(0.4, 1) * np.array(deviations))
    return Profile(np.cumsum([0, *thicknesses]), np.clip(q, LOWEST_Q, HIGHEST_Q))


KINDS = {  # each kind's share of the networks, and how it is drawn
    "layers": (0.30, _layers),
    "rising": (0.17, _rising),
    "constant": (0.13, _constant),
    "lossy-middle": (0.14, _lossy_middle),
    "thin-top": (0.12, _thin_top),
    "rough": (0.14, _rough),
}


def draw_q(rng: Generator, *, basin: Basin | None) -> tuple[str, Profile]:
    """The kind of profile, and the profile. A basin replaces its top."""
    kind = choose(rng, {kind: share for kind, (share, _) in KINDS.items()})
    _, draw = KINDS[kind]
    drawn = draw(rng)
    # Rounded here, so that the files hold exactly the Earth that the waves crossed.
    q = Profile(np.round(drawn.top_km, 1), np.round(drawn.values))
    return kind, q.buried(under=basin.q_profile, to_km=basin.thickness_km) if basin else q
