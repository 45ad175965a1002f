"""Random changes to a velocity model."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from .._base import Floats, InputError
from .velocity import VelocityModel, on_tops

MOST_SLABS = 500
LARGEST_CHANGE = 2.5
"""Of any one layer, in units of the mean change."""


def slabs(model: VelocityModel, bottom_km: float, scale_km: float) -> tuple[VelocityModel, Floats]:
    """The model cut into layers no thicker than the scale, and their thickness above the bottom."""
    top = model.top_km
    step = min(scale_km, (bottom_km - top[0]) / 4)
    if (bottom_km - top[0]) / step > MOST_SLABS:
        raise InputError(
            f"A depth scale of {scale_km:g} km needs over {MOST_SLABS} layers. Raise it"
        )
    edges = np.append(top[top < bottom_km], bottom_km)
    cuts = [
        np.linspace(a, b, int(np.ceil((b - a) / step - 1e-9)), endpoint=False)[1:]
        for a, b in zip(edges[:-1], edges[1:], strict=True)  # noqa: RUF007
    ]
    top = np.union1d(top, np.round(np.concatenate(cuts), 9))
    return on_tops(model, top), np.diff(np.minimum(np.append(top, np.inf), bottom_km))


def change_basis(
    top_km: Floats, thickness_km: Floats, ray_time_s: Floats, scale_km: float
) -> Floats:
    """A matrix that turns white noise into relative changes of the layers' velocities.

    Changes are correlated over the scale, and have zero mean both over depth and along the
    rays, so that no model is all fast or all slow. Layers below the bottom follow the last above.
    """
    inside = thickness_km > 0
    middle = (top_km + thickness_km / 2)[inside]
    covariance = np.exp(-np.abs(middle[:, None] - middle) / scale_km)
    root = np.linalg.cholesky(covariance + 1e-10 * np.eye(len(middle)))
    means = np.array([thickness_km[inside], ray_time_s[inside]]) @ root
    root = root - root @ np.linalg.pinv(means, rcond=1e-8) @ means
    return root[np.minimum(np.arange(len(top_km)), len(middle) - 1)]


def draw_change(
    basis: Floats, thickness_km: Floats, percent: float, random: np.random.Generator
) -> Floats:
    """Relative changes with the given thickness-weighted mean size (Hough & Anderson, eq. 7)."""
    changes = basis @ random.standard_normal((basis.shape[1], 16))
    changes /= thickness_km @ np.abs(changes) / thickness_km.sum()
    wildness = np.maximum(np.abs(changes).max(axis=0), LARGEST_CHANGE)
    return np.maximum(changes[:, wildness.argmin()] * percent / 100, -0.9)


def random_section(
    seed: Any, percent: float, length_km: float, scale_km: float, x: Floats, z: Floats
) -> Floats:
    """Factors on velocity over distance and depth, with a Gaussian correlation and zero mean."""
    # Drawn at four points to a correlation length, whatever the grid.
    index = [4 * (axis - axis[0]) / size for axis, size in ((x, length_km), (z, scale_km))]
    if (index[0][-1] + 20) * (index[1][-1] + 20) > 1e7:
        raise InputError("The correlation lengths are too short for this section. Raise them")
    noise = np.random.default_rng(seed).standard_normal([int(i[-1]) + 20 for i in index])
    field = map_coordinates(
        gaussian_filter(noise, 2.0, mode="wrap"), np.meshgrid(*index, indexing="ij"), order=1
    )
    field -= field.mean()
    return np.maximum(1 + field / np.abs(field).mean() * percent / 100, 0.1)
