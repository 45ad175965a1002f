import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert.rays.amplitudes import Medium, free_surface, scatter, vertical_slowness


@pytest.mark.parametrize("p", [0, 0.05, 0.13, 0.16, 0.19])
def test_p_coefficients_solve_the_zoeppritz_equations(p):
    a1, b1, r1, a2, b2, r2 = 5.2, 3.0, 2.5, 7.0, 4.0, 3.0
    si1, sj1, si2, sj2 = p * np.array([a1, b1, a2, b2])
    ci1, cj1, ci2, cj2 = np.sqrt(1 - np.array([si1, sj1, si2, sj2]) ** 2 + 0j)
    system = [
        [-si1, -cj1, si2, cj2],
        [ci1, -sj1, ci2, -sj2],
        [
            2 * r1 * b1 * sj1 * ci1,
            r1 * b1 * (1 - 2 * sj1**2),
            2 * r2 * b2 * sj2 * ci2,
            r2 * b2 * (1 - 2 * sj2**2),
        ],
        [
            -r1 * a1 * (1 - 2 * sj1**2),
            2 * r1 * b1 * sj1 * cj1,
            r2 * a2 * (1 - 2 * sj2**2),
            -2 * r2 * b2 * sj2 * cj2,
        ],
    ]
    waves = np.linalg.solve(system, [si1, ci1, 2 * r1 * b1 * sj1 * ci1, r1 * a1 * (1 - 2 * sj1**2)])
    slowness = np.array([p])
    etas = vertical_slowness(a1, slowness), vertical_slowness(a2, slowness)
    reflected, through = scatter("P", Medium(a1, b1, r1), Medium(a2, b2, r2), slowness, *etas)
    assert abs(reflected[0]) == pytest.approx(abs(waves[0]))
    assert through[0] == pytest.approx(
        abs(waves[2]) ** 2 * r2 * a2 * ci2.real / (r1 * a1 * ci1.real)
    )


def test_p_at_the_free_surface_of_a_poisson_solid():
    # It is wholly reflected at normal incidence, and wholly converted at 60°.
    reflected, motion = free_surface("P", Medium(np.sqrt(3), 1.0, 1.0), np.array([0, 0.5]))
    assert_allclose(reflected, [1, 0], atol=1e-12)
    assert motion[0] == pytest.approx(4)
