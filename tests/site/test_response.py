from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import VelocityModel, site_response
from qinvert.site.motion import shear_strain

F = np.linspace(0, 40, 401)
FINAL = qinvert.read_velocity_model("mcgee-creek")


@pytest.mark.parametrize("incidence", [0, 35, 80])
@pytest.mark.parametrize("exponent", [0, 0.6])
@pytest.mark.parametrize("speed", [0.25, 1.6], ids=["soft", "evanescent"])
def test_one_layer_matches_the_closed_form(incidence, exponent, speed):
    model = VelocityModel(
        [0, 0.03],
        vs_km_s=[speed, 1.2],
        density_g_cm3=[1.9, 2.4],
        qs=[12, 80],
        q_exponent=[exponent, 0],
    )
    f, p = F[1:], np.sin(np.radians(incidence)) / 1.2
    soil, rock = 1.9 * speed**2 * (1 + 1j / (12 * f**exponent)), 2.4 * 1.2**2 * (1 + 1j / 80)
    eta, below = np.sqrt(1.9 / soil - p**2), np.sqrt(2.4 / rock - p**2)
    angle = 2 * np.pi * f * eta * 0.03
    within, outcrop = (
        site_response(model, f, incidence_deg=incidence, outcrop=o).transfer for o in (False, True)
    )
    assert_allclose(within, 1 / np.cos(angle), rtol=1e-9)
    assert_allclose(
        outcrop, 1 / (np.cos(angle) + 1j * soil * eta / (rock * below) * np.sin(angle)), rtol=1e-9
    )


# From pyStrata 0.5.4: LinearElasticCalculator.calc_accel_tf with site.COMP_MODULUS_MODEL = "seed".
PYSTRATA = [
    (
        {},
        [
            1.0610344153523867 - 0.0021185410787897575j,
            3.45406368799009 - 0.17410503025283497j,
            -5.245880015774554 + 0.3325939240225255j,
            2.5590019164923747 - 0.32722965394784265j,
            1.1991696765349744 + 0.3159429289774594j,
        ],
    ),
    (
        {"outcrop": True},
        [
            1.0300771847625787 - 0.17890663372923535j,
            1.1559490028971777 - 1.6845663414084169j,
            -3.773052868006493 - 1.7226405758242345j,
            1.6534078676594939 - 1.21218350002823j,
            0.9395115643595086 + 0.5560967546484843j,
        ],
    ),
    (
        {"outcrop": True, "depth_km": 0.1, "to_depth_km": 0.02},
        [
            0.9907054027535078 - 0.16587536756168256j,
            0.8358179143333568 - 0.7045427159423698j,
            -0.010262456020133032 - 1.35676095282905j,
            -0.8385661906503884 - 0.9687671315754732j,
            0.2619698992635621 - 0.5259036082292924j,
        ],
    ),
]


@pytest.mark.parametrize(("options", "expected"), PYSTRATA)
def test_the_vertical_case_matches_pystrata(options, expected):
    model = replace(
        FINAL,
        vs_km_s=[0.29, 0.62, 1.8, 2.8],
        density_g_cm3=[2, 2.1, 2.5, 2.7],
        qs=[10, 20, 100, 500],
    )
    assert_allclose(
        site_response(model, [0.5, 2, 3.5, 7.7, 19], **options).transfer, expected, rtol=1e-9
    )


@pytest.mark.parametrize(
    ("incidence", "hertz", "height"),
    [
        (0, [3.52, 5.46], [43.1, 43.0]),
        (56, [3.71, 7.57], [22.5, 24.1]),
        (71, [3.75, 8.39], [18.9, 11.6]),
    ],
)
def test_mcgee_creek_peaks(incidence, hertz, height):
    peaks = site_response(FINAL, [0, 9], incidence_deg=incidence).resonances
    assert_allclose(peaks["frequency_hz"], hertz, atol=0.005)
    assert_allclose(peaks["amplitude"], height, atol=0.05)


def test_mcgee_creek_other_values():
    logged = replace(FINAL, vs_km_s=[0.33, 0.62, 1.32, 1.32], qs=None)
    assert_allclose(
        site_response(logged, [0, 5]).resonances["frequency_hz"], [2.01, 4.52], atol=0.005
    )
    oblique = site_response(FINAL, [], incidence_deg=56)
    assert oblique.transmission == pytest.approx(4.15, abs=0.005)
    assert oblique.kappa0_s == pytest.approx((14 / 290 + 16 / 620) / 10)
    assert oblique.impedance_amplification == pytest.approx(np.sqrt(7000 / 580))
    assert site_response(FINAL, [], depth_km=0.03).quarter_wave_hz == pytest.approx(3.37, abs=0.005)
    assert shear_strain([4.475, 3.968], 3.377) == pytest.approx(1.77e-5, abs=5e-8)


@given(
    st.floats(1e-3, 30),
    st.floats(0.1, 5),
    st.floats(1, 1e4),
    st.floats(0, 89),
    st.floats(0.01, 0.99),
)
def test_it_is_finite_and_a_split_layer_changes_nothing(thickness, speed, q, incidence, share):
    whole = VelocityModel([0, thickness], vs_km_s=[speed, 2], qs=[q, 100])
    split = VelocityModel(
        [0, share * thickness, thickness], vs_km_s=[speed, speed, 2], qs=[q, q, 100]
    )
    one, two = (
        site_response(m, [0, 0.3, 7, 500], incidence_deg=incidence, outcrop=True).transfer
        for m in (whole, split)
    )
    assert one[0] == pytest.approx(1)
    assert np.isfinite(one).all()
    assert_allclose(one, two, rtol=1e-6, atol=1e-200)
