"""A fast stand-in for the crust's κ and its errors. It proposes profiles, and decides nothing.

The windows of all the Earths change with Q(z) in much the same few ways. So a linear function of
1/Q and of the κ in some tens of them gives all the others. A tangent alone would not do: where a
range is very lossy, the arrivals that cross it fade, and κ stops rising.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import TINY, Floats, Ints
from .arrivals import LARGEST_Q_INVERSE, WindowBlock
from .crust import Fields, in_all_cells
from .evidence import Evidence, ProfileLikelihood

CANDIDATES = 1000
CHOSEN_WINDOWS = 36
MOST_ARRIVALS_QUANTILE = 0.9
"""Windows with more arrivals than most are slow, and are no candidates."""
CHANGING_ERRORS = 20
"""The combinations of errors that change most follow the profile. The rest keep their mean."""
TARGET_COMPONENTS = 24
RIDGE = 1e-5
"""Of the features' mean square."""


@dataclass(frozen=True, eq=False)
class Surrogate:
    """Stands for `Fields.shapes`, as ``mean`` + (1/Q, the κ of ``windows``) ``slopes``."""

    fields: Fields
    windows: WindowBlock
    mean: Floats
    slopes: Floats
    steady_errors: Floats

    def evidence(self, exact: Evidence) -> Evidence:
        """The evidence that goes with its shapes, which leave the steady errors out."""
        return exact.despite(self.steady_errors)

    def shapes(self, q_inverse: Floats) -> Floats:
        kappa_s, _ = self.windows.kappa_s(in_all_cells(self.fields.mesh, q_inverse))
        return self._shapes(q_inverse, kappa_s)

    def log_likelihood(self, evidence: Evidence, q_inverse: Floats) -> Floats:
        return ProfileLikelihood(evidence, self.shapes(q_inverse)).log_likelihood()

    def gradient(self, evidence: Evidence, q_inverse: Floats) -> Floats:
        """That of the log-likelihood by 1/Q."""
        count, cells = q_inverse.shape
        kappa_s, gradient_of = self.windows.kappa_s(in_all_cells(self.fields.mesh, q_inverse))
        by_shape = ProfileLikelihood(evidence, self._shapes(q_inverse, kappa_s)).gradient()
        by_shape = by_shape.reshape(count, -1).astype(np.float32)
        by_feature = by_shape @ self.slopes[:, len(self.fields.site) :].T
        return by_feature[:, :cells] + gradient_of(by_feature[:, cells:])[:, -cells:]

    def _shapes(self, q_inverse: Floats, kappa_s: Floats) -> Floats:
        features = np.concatenate([np.minimum(q_inverse, LARGEST_Q_INVERSE), kappa_s], axis=1)
        shapes = self.mean + features.astype(np.float32) @ self.slopes
        return shapes.reshape(len(features), -1, len(self.fields.site))


def fit_surrogate(fields: Fields, evidence: Evidence, profiles: Floats, exact: Floats) -> Surrogate:
    """The surrogate near some profiles, most accurate where the `evidence` is strongest."""
    profiles = np.minimum(profiles, LARGEST_Q_INVERSE)
    errors, count = exact[:, 2:], len(profiles)
    typical_errors = fields.shapes(np.median(profiles, axis=0, keepdims=True))[0, 2:]
    whitening = _root(evidence.despite(typical_errors).information).T  # to standard errors

    change = (errors - errors.mean(axis=0)) @ whitening
    combinations = np.linalg.eigh(np.tensordot(change, change, axes=([0, 2], [0, 2])))[1].T[::-1]
    changing, steady = np.split(combinations @ errors, [CHANGING_ERRORS], axis=1)
    steady = steady.reshape(-1, steady.shape[2])
    wanted = np.concatenate([exact[:, :2], changing], axis=1)

    counts = fields.windows.counts
    candidates = np.flatnonzero(counts <= np.quantile(counts, MOST_ARRIVALS_QUANTILE))
    candidates = np.random.default_rng(0).permutation(candidates)[:CANDIDATES]
    block, whole = fields.windows.block(candidates), in_all_cells(fields.mesh, profiles)
    kappa_s = np.array([block.kappa_s(profile[None])[0][0] for profile in whole], dtype=float)
    chosen = _most_telling(profiles, kappa_s, (wanted @ whitening).reshape(count, -1))

    features = np.hstack([profiles, kappa_s[:, chosen]])
    wanted = wanted.reshape(count, -1)
    scale = np.sqrt(np.mean(features**2, axis=0)) + TINY
    centred = (features - features.mean(axis=0)) / scale
    normal = centred.T @ centred + RIDGE * count * np.eye(len(scale))
    slopes = np.linalg.solve(normal, centred.T @ (wanted - wanted.mean(axis=0))) / scale[:, None]
    return Surrogate(
        fields=fields,
        windows=fields.windows.block(candidates[chosen]),
        mean=wanted.mean(axis=0) - features.mean(axis=0) @ slopes,
        slopes=slopes.astype(np.float32),  # reading them is most of their cost
        steady_errors=_root(steady.T @ steady / count),
    )


def _root(matrix: Floats) -> Floats:
    """Rows whose outer products sum to a symmetric matrix, the largest last."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0))).T


def _most_telling(known: Floats, candidates: Floats, wanted: Floats) -> Ints:
    """The candidate columns that, one after another, explain most of what `known` leaves."""
    span = np.linalg.qr(np.column_stack([np.ones(len(known)), known]))[0]
    floor = RIDGE * np.sum(candidates**2, axis=0) + TINY
    candidates, wanted = (values - span @ (span.T @ values) for values in (candidates, wanted))
    components = _root(wanted @ wanted.T)[-TARGET_COMPONENTS:]
    chosen = []
    for _ in range(CHOSEN_WINDOWS):
        sizes = np.einsum("jk,jk->k", candidates, candidates) + floor
        best = int(np.argmax(np.sum((components @ candidates) ** 2, axis=0) / sizes))
        chosen.append(best)
        direction = candidates[:, best] / np.sqrt(sizes[best])
        candidates -= np.outer(direction, direction @ candidates)
    return np.unique(chosen)
