"""SH waves in plane layers, for each frequency and wavenumber."""

import numpy as np

from .layers import Complexes, Earth, Floats, complex_speed


def kernels(
    earth: Earth, depths_km: Floats, omega: Complexes, k: Complexes, *, load: Complexes
) -> list[Complexes]:
    """The horizontal and vertical strain at each depth under a load on the surface.

    Each is an array of two strains by frequencies by wavenumbers. They stand for sources that
    radiate as the sine and the cosine of the take-off angle.
    """
    # Upwards: the impedance of all that lies below, and the share of the motion that goes down
    # from one source depth to the next.
    vertical_strains, shares, share, current = [], [], 1.0, None
    for top, thickness, layer in earth.upwards(cut_at_km=depths_km):
        if layer != current:
            current = layer
            speed = complex_speed(earth.vs_km_s[layer], q=earth.q[layer], omega=omega[:, None])
            rigidity = earth.density_g_cm3[layer] * speed**2
            nu = np.sqrt(k**2 - (omega[:, None] / speed) ** 2)
            impedance = rigidity * nu
        if np.isinf(thickness):
            below = impedance
        else:
            decay = np.exp(-thickness * nu)
            down, up = impedance + below, (impedance - below) * decay * decay
            scale = impedance / (down + up)
            below = scale * (down - up)
            if shares:
                share = share * scale * decay * 2
        if top in depths_km:
            vertical_strains.append(below * (1 / rigidity))
            shares.append(share)
            share = 1.0

    # Downwards: the motion itself.
    motion, strains = load * share / below, []
    for strain, share in zip(vertical_strains[::-1], shares[::-1], strict=True):
        strains.append(np.array([k * motion, strain * motion]))
        motion = motion * share
    return strains
