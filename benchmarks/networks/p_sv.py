"""P and SV waves in plane layers, for each frequency and wavenumber.

With z downwards, the motion is U sin kx along x and W cos kx along z. The tractions on a level
plane are X sin kx and Z cos kx. A layer holds P and S waves that go down, as exp(−ν z), and up.
With s the sum of the two amplitudes, t their difference, and g = 2μk² − ρω²:

    U = −k sP − νS sS        Z = g sP + 2μk νS sS
    W = −νP tP − k tS        X = 2μk νP tP + g tS

The layers are joined by reflection matrices (Kennett 1983), in which no exponential grows. Vectors
and matrices have P and S on their first axes, and then frequencies by wavenumbers.
"""

from dataclasses import dataclass

import numpy as np

from .layers import QP_OVER_QS, Complexes, Earth, Floats, complex_speed

IDENTITY = np.eye(2)[:, :, None, None]


@dataclass(frozen=True)
class _Rock:
    inertia: Complexes  # ρω²
    rigidity: Complexes
    p_wavenumber_squared: Complexes
    nu: Complexes  # of P and of S


def kernels(
    earth: Earth, depths_km: Floats, omega: Complexes, k: Complexes, *, load: Complexes
) -> list[Complexes]:
    """The deviatoric strain at each depth under a vertical load on the surface.

    Each is an array of three strains by frequencies by wavenumbers. They stand for three sources
    whose summed power is the mean of double couples of all orientations, which has no node.
    """
    # Upwards: the waves that come back from all that lies below, for those that go down.
    slabs = earth.upwards(cut_at_km=depths_km)
    current = slabs[0][2]
    rock = _rock(earth, current, omega, k)
    reflection = np.zeros((2, *rock.nu.shape), complex)
    steps = []
    for top, thickness, layer in slabs:
        transmission = None
        if layer != current:
            current, below, rock = layer, rock, _rock(earth, layer, omega, k)
            reflection, transmission = _interface(rock, below, k, reflection)
        decay = np.exp(-thickness * rock.nu) if np.isfinite(thickness) else np.zeros_like(rock.nu)
        reflection = reflection * decay * decay[:, None]
        if top <= depths_km.max():
            steps.append((rock, reflection if top in depths_km else None, decay, transmission))

    # Downwards: the waves themselves.
    down, strains = load * _under_unit_load(rock, k, reflection), []
    for rock, at_source, decay, transmission in steps[::-1]:
        if at_source is not None:
            strains.append(_strains(rock, k, down=down, up=_times(at_source, down)))
        down = down * decay
        if transmission is not None:
            down = _times(transmission, down)
    return strains


def _rock(earth: Earth, layer: int, omega: Complexes, k: Complexes) -> _Rock:
    omega, density, qp = omega[:, None], earth.density_g_cm3[layer], earth.q[layer]
    vp = complex_speed(earth.vp_km_s[layer], q=qp, omega=omega)
    vs = complex_speed(earth.vs_km_s[layer], q=qp / QP_OVER_QS, omega=omega)
    squares = (omega / np.array([vp, vs])) ** 2
    return _Rock(density * omega**2, density * vs**2, squares[0], nu=np.sqrt(k**2 - squares))


def _interface(
    above: _Rock, below: _Rock, k: Complexes, reflection: Complexes
) -> tuple[Complexes, Complexes]:
    """The reflection just above an interface from that just below, and the transmission down."""
    # U, W, X and Z are continuous, which gives s and t above from s and t below.
    contrast = 2 * (above.rigidity - below.rigidity) / above.inertia * k
    lower, upper = below.inertia / above.inertia + contrast * k, 1 - contrast * k
    mixed = k * (1 - lower)
    (p_below, s_below), (per_p, per_s) = below.nu, 1 / above.nu
    of_sums = np.array([[lower, contrast * s_below], [mixed * per_s, upper * s_below * per_s]])
    of_differences = np.array(
        [[upper * p_below * per_p, mixed * per_p], [contrast * p_below, lower]]
    )
    sums = _product(of_sums, IDENTITY + reflection)
    differences = _product(of_differences, IDENTITY - reflection)
    inverse = _inverse(sums + differences)
    return _product(sums - differences, inverse), 2 * inverse


def _under_unit_load(rock: _Rock, k: Complexes, reflection: Complexes) -> Complexes:
    """The waves that go down from a surface where Z = 1 and X = 0."""
    g, shear = 2 * rock.rigidity * k**2 - rock.inertia, 2 * rock.rigidity * k * rock.nu
    sums, differences = IDENTITY + reflection, IDENTITY - reflection
    tractions = [g * sums[0] + shear[1] * sums[1], shear[0] * differences[0] + g * differences[1]]
    return _inverse(np.array(tractions))[:, 0]


def _strains(rock: _Rock, k: Complexes, *, down: Complexes, up: Complexes) -> Complexes:
    """(εxx − εzz)/√2, √2 εxz and (εxx + εzz)/√6, whose squares sum to the deviator's."""
    (sum_p, sum_s), (difference_p, difference_s), (nu_p, nu_s) = down + up, down - up, rock.nu
    dilatation = -rock.p_wavenumber_squared * sum_p
    stretch = -2 * k * (k * sum_p + nu_s * sum_s) - dilatation
    shear = 2 * k * nu_p * difference_p + (k**2 + nu_s**2) * difference_s
    return np.array([stretch * 2**-0.5, shear * 2**-0.5, dilatation * 6**-0.5])


def _times(matrix: Complexes, vector: Complexes) -> Complexes:
    return matrix[:, 0] * vector[0] + matrix[:, 1] * vector[1]


def _product(left: Complexes, right: Complexes) -> Complexes:
    return left[:, :1] * right[0] + left[:, 1:] * right[1]


def _inverse(matrix: Complexes) -> Complexes:
    (a, b), (c, d) = matrix
    return np.array([[d, -b], [-c, a]]) * (1 / (a * d - b * c))
