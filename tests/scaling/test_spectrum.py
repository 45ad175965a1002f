import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import Source, fourier_spectrum

F = np.geomspace(0.01, 30, 200)
BRUNE = Source(mw=5)


def slope(source, low, high):
    f = np.geomspace(low, high, 200_001)
    amplitude = fourier_spectrum(f, source, 30, quantity="displacement").amplitude
    return np.polyfit(np.log(f), np.log(amplitude + 1e-300), 1)[0]


@pytest.mark.parametrize(
    ("moment", "length", "distance"),
    [(3.5e25, 10, 42), (8e26, 50, 72), (8e26, 50, 90), (2e26, 35, 84)],
)
def test_hasegawas_cases(moment, length, distance):
    source = Source(shape="savage", moment_n_m=moment * 1e-7, length_km=length)
    found = fourier_spectrum([1e-6], source, distance, 0, quantity="displacement")
    # In his own CGS units, with 2 for the free surface.
    assert found.amplitude[0] == pytest.approx(
        2 * moment / (4 * np.pi * 2.7 * 3.5e5**3 * distance * 1e5)
    )
    corners = 2 * np.pi * np.array(list(found.corners_hz.values()))
    assert_allclose(corners, [6.8 / length, 2, np.sqrt(13.6 / length)])
    assert slope(source, 1e-5, 1e-4) == pytest.approx(0, abs=1e-3)
    assert slope(source, 20, 2000) == pytest.approx(-2, abs=0.01)


def test_savage_follows_equations_5_and_9():
    source = Source(shape="savage", moment_n_m=1e18, length_km=10, forward_share=0.7)
    omega = 2 * np.pi * F
    one, two = (np.sin(omega * length / 6.8) / (omega / 6.8) for length in (7, 3))
    finite = np.sqrt(one**2 + two**2 + 2 * one * two * np.cos(omega * 4 / 6.8)) / 10
    level = 1e25 / (4 * np.pi * 2.7 * 3.5e5**3 * 50e5)
    expected = (
        level
        * finite
        / np.hypot(1, omega / 2)
        * omega**2
        * np.exp(-omega * 50 / (2 * 200 * 3.5))
        * 2
    )
    assert_allclose(fourier_spectrum(F, source, 30, 40, q=200).amplitude, expected)


@pytest.mark.parametrize(("shape", "power"), [("brune", -2), ("omega-cubed", -3), ("f-max", -6)])
def test_high_frequency_slopes(shape, power):
    assert slope(Source(shape=shape, mw=5), 200, 2000) == pytest.approx(power, abs=0.01)


def test_the_brune_corner_and_the_three_quantities():
    corner = 4.906e6 * 3.5 * (50 / 10 ** (1.5 * 5 + 16.05)) ** (1 / 3)  # bars and dyne cm
    d, v, a = (
        fourier_spectrum([0, corner], BRUNE, 30, quantity=q).amplitude
        for q in ("displacement", "velocity", "acceleration")
    )
    assert_allclose(
        [d[1] / d[0], v[1] / d[1], a[1] / v[1]], [0.5, 2 * np.pi * corner, 2 * np.pi * corner]
    )


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"q": 100, "q_exponent": 0.5}, np.exp(-np.pi * F**0.5 * 0.1)),
        ({"q": ([0.01, 100], [10, 1000])}, np.exp(-np.pi * F**0.5 * 0.1)),
        ({"q": 500, "c_hz": 0.019}, np.exp(-np.pi * F * 10 * (1 / 500 + 0.019 / F))),
        ({"kappa0_s": 0.04}, np.exp(-np.pi * 0.04 * F)),
        ({"site": ([0.01, 100], [1, 10])}, (100 * F) ** 0.25),
        (
            {"site": qinvert.VelocityModel([0, 0.02], vs_km_s=[0.2, 1], density_g_cm3=[2, 2])},
            1 / np.hypot(np.cos(0.2 * np.pi * F), 0.2 * np.sin(0.2 * np.pi * F)),
        ),
    ],
)
def test_path_and_site_terms(options, factor):
    assert_allclose(
        fourier_spectrum(F, BRUNE, 35, 0, **options).amplitude
        / fourier_spectrum(F, BRUNE, 35, 0).amplitude,
        factor,
    )


@pytest.mark.parametrize("distance", [10, 160])
def test_kappa_far_above_the_corner_equals_forward(distance):
    q, model = (
        qinvert.QModel.from_q([0, 5, 12], [300, 1500, 600]),
        qinvert.read_velocity_model("anza"),
    )
    amplitude = fourier_spectrum(F, Source(mw=8), distance, 9, q=q, model=model).amplitude
    expected = qinvert.forward({"distance_km": [distance], "source_depth_km": [9]}, model, q)[0]
    assert qinvert.fit_kappa(F, amplitude, (10, 30)).kappa_s == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("extra", [{}, {"shape": "savage", "length_km": 5}])
def test_the_moment_is_fitted_to_the_low_frequency_level(extra):
    observed = F, fourier_spectrum(F, Source(moment_n_m=3e17, **extra), 30, q=300).amplitude
    found = fourier_spectrum(
        F, Source(mw=3, **extra), 30, q=300, observed=observed, fit_moment_hz=(0.02, 0.3)
    )
    assert found.source.moment == pytest.approx(3e17, rel=1e-6)
