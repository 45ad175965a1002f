import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import InputError, Table, VelocityModel, read_velocity_model
from qinvert._notes import worded_for
from qinvert.earth.velocity import density, spliced, with_ratio


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vp_km_s": [5, -6]}, "must be positive"),
        ({"vp_km_s": [5, 0]}, "must be positive"),
        ({"vp_km_s": [3, 3.5], "vs_km_s": [5, 6]}, "swapped"),
        ({"vs_km_s": [3000, 3500]}, "m/s"),
        ({"vs_km_s": [3, 4], "vs_gradient_1_s": [-1, 0]}, "reaches 0"),
        ({"vs_km_s": [3, 4], "vs_gradient_1_s": [0, -0.01]}, "reaches 0"),
        ({"vs_km_s": [3, np.nan]}, "finite"),
        ({"vs_km_s": [3]}, "1 values for 2 layers"),
        ({"vs_km_s": [3, 4], "density_g_cm3": [2500, 2700]}, "kg/m"),
        ({}, "no velocities"),
    ],
)
def test_impossible_models_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        VelocityModel([0, 5], **arguments)


def test_depths_must_be_sorted():
    with pytest.raises(InputError, match="Sort"):
        VelocityModel([0, 9, 5], vs_km_s=[3, 4, 5])


def test_density_follows_brochers_curve():
    # 1.6612·6 − 0.4721·36 + 0.0671·216 − 0.0043·1296 + 0.000106·7776
    assert_allclose(density(VelocityModel([0], [6.0])), 2.716656)


def test_splicing_keeps_both_parts():
    both = spliced(read_velocity_model("anza"), read_velocity_model("mcgee-creek"))
    assert_allclose(both.velocity_at([0.01, 0.02, 0.1, 1, 40]), [0.29, 0.62, 2.8, 3.07, 4.5])


def test_a_velocity_model_shows_itself():
    model = VelocityModel([0, 5], [5, 6], [3, 3.5], name="<crust>")
    assert repr(model) == "VelocityModel(name='<crust>', layers=2, phases='S, P')"
    assert "<crust>" not in model._repr_html_()
    assert isinstance(model.columns(), Table)
    pytest.importorskip("pandas")
    assert list(model.to_dataframe()) == ["top_km", "vp_km_s", "vs_km_s"]


def test_the_use_of_a_ratio_is_noted():
    completed = with_ratio(VelocityModel([0], [6.0]), 2)
    assert_allclose(completed.vs_km_s, 3)
    assert completed.notes == ("Vs is assumed from Vp/Vs = 2.",)
    assert completed.notes[0].values == {"phase": "S", "vp_vs": 2}
    assert with_ratio(completed, 1.7).notes[-1].code == "vp_vs_not_used"


def test_a_missing_phase_names_the_argument_or_the_flag():
    model = VelocityModel([0], [6.0])
    with pytest.raises(InputError, match=r"has no Vs.*vp_vs="):
        model.profile("S")
    with worded_for(command_line=True), pytest.raises(InputError, match=r"--vp-vs.*--phase"):
        model.profile("S")
