"""Random changes to a velocity model."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from .._base import Floats
from .._errors import InputError
from .velocity import VelocityModel, on_tops

FEWEST_SLABS = 4
"""A change must have two means of zero, so fewer slabs would leave it almost no freedom."""
MOST_SLABS = 500
"""Each member of an ensemble traces every ray through all slabs, so more would be too slow."""
DEPTH_DECIMALS = 9
"""Depths in km that agree to this many decimals differ only by rounding."""

DIAGONAL_LOAD = 1e-10
"""Keeps the covariance positive definite where two layers are almost at the same depth."""
SAME_CONSTRAINT = 1e-8
"""The two means count as one constraint if their weights are parallel to this precision."""
CANDIDATES = 16
"""Changes drawn at once, so that one of them is likely to stay within LARGEST_CHANGE."""
LARGEST_CHANGE = 2.5
"""Of any one layer, in units of the mean change. It keeps one layer from taking all of it."""
LEAST_FACTOR = 0.1
LARGEST_DROP = 0.9
"""No velocity falls below a tenth of its value, so that all stay positive."""

POINTS_PER_LENGTH = 4
"""Noise is drawn at this many points in a correlation length, so the grid does not change it."""
SMOOTHING_POINTS = POINTS_PER_LENGTH / 2
"""A Gaussian filter of deviation L/2 gives white noise the correlation exp(−r²/L²)."""
MARGIN_POINTS = 20
"""The filter wraps around. This margin keeps the opposite edges of a section independent."""
MOST_NOISE_POINTS = 1e7
"""80 MB for one section."""


def slabs(model: VelocityModel, bottom_km: float, scale_km: float) -> tuple[VelocityModel, Floats]:
    """The model cut into layers no thicker than the scale, and their thickness above the bottom."""
    top_km = model.top_km
    depth_range_km = bottom_km - top_km[0]
    thickest_km = min(scale_km, depth_range_km / FEWEST_SLABS)
    if depth_range_km / thickest_km > MOST_SLABS:
        raise InputError(
            f"A depth scale of {scale_km:g} km needs over {MOST_SLABS} layers. Use a larger scale"
        )
    cuts = []
    for upper, lower in pairwise(np.append(top_km[top_km < bottom_km], bottom_km)):
        # Rounding must not add a slab to a layer that holds a whole number of them.
        count = int(np.ceil((lower - upper) / thickest_km - 10.0**-DEPTH_DECIMALS))
        cuts.append(np.linspace(upper, lower, count, endpoint=False)[1:])
    top_km = np.union1d(top_km, np.round(np.concatenate(cuts), DEPTH_DECIMALS))
    thickness_km = np.diff(np.minimum(np.append(top_km, np.inf), bottom_km))
    return on_tops(model, top_km), thickness_km


def change_basis(
    top_km: Floats, thickness_km: Floats, ray_time_s: Floats, scale_km: float
) -> Floats:
    """A matrix that turns white noise into relative changes of the layers' velocities.

    Changes have the correlation exp(−|Δz| / scale). They have zero mean both over depth and along
    the rays, so that no model is all fast or all slow. Layers below the bottom, whose thickness is
    given as 0, change like the last layer above it.
    """
    inside = thickness_km > 0
    middle_km = (top_km + thickness_km / 2)[inside]
    covariance = np.exp(-np.abs(middle_km[:, None] - middle_km) / scale_km)
    basis = np.linalg.cholesky(covariance + DIAGONAL_LOAD * np.eye(len(middle_km)))
    # With M the matrix from the noise to the two means, I − M⁺M removes the noise that moves them.
    means = np.array([thickness_km[inside], ray_time_s[inside]]) @ basis
    basis = basis - basis @ np.linalg.pinv(means, rcond=SAME_CONSTRAINT) @ means
    return basis[np.minimum(np.arange(len(top_km)), len(middle_km) - 1)]


def draw_change(
    basis: Floats, thickness_km: Floats, percent: float, random: np.random.Generator
) -> Floats:
    """Relative changes δ with Σ h |δ| / Σ h = percent / 100 (Hough & Anderson 1988, equation 7)."""
    candidates = basis @ random.standard_normal((basis.shape[1], CANDIDATES))
    candidates /= thickness_km @ np.abs(candidates) / thickness_km.sum()
    # All candidates within the limit tie, so the first of them is taken, or else the mildest.
    largest = np.maximum(np.abs(candidates).max(axis=0), LARGEST_CHANGE)
    return np.maximum(candidates[:, largest.argmin()] * percent / 100, -LARGEST_DROP)


def random_section(
    seed: int | Sequence[int],
    percent: float,
    length_km: float,
    scale_km: float,
    x: Floats,
    z: Floats,
) -> Floats:
    """Factors on velocity at the distances `x` (rows) and the depths `z` (columns), in km.

    They differ from 1 by `percent` on average, and have a Gaussian correlation over `length_km`
    in distance and `scale_km` in depth.
    """
    x_index = POINTS_PER_LENGTH * (x - x[0]) / length_km
    z_index = POINTS_PER_LENGTH * (z - z[0]) / scale_km
    if (x_index[-1] + MARGIN_POINTS) * (z_index[-1] + MARGIN_POINTS) > MOST_NOISE_POINTS:
        raise InputError("The correlation lengths are too short for this section. Use longer ones")
    shape = (int(x_index[-1]) + MARGIN_POINTS, int(z_index[-1]) + MARGIN_POINTS)
    noise = np.random.default_rng(seed).standard_normal(shape)
    smooth = gaussian_filter(noise, SMOOTHING_POINTS, mode="wrap")
    change = map_coordinates(smooth, np.meshgrid(x_index, z_index, indexing="ij"), order=1)
    change -= change.mean()
    return np.maximum(1 + change / np.abs(change).mean() * percent / 100, LEAST_FACTOR)
