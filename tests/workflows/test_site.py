import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import VelocityModel, site_response

FREQUENCY_HZ = [1, 3, 9]


def test_a_profile_in_metres_without_density(cli, tmp_path):
    (tmp_path / "log.csv").write_text("thickness,vs,q\n25,200,20\n0,1000,\n")
    found = cli("site", "transfer", "log.csv", "--json").json
    assert found["resonances"][0]["frequency_hz"] == pytest.approx(2, abs=0.01)
    assert any("Brocher" in note for note in found["assumptions"])


def test_a_profile_is_taken_by_its_path_and_may_be_given_an_exponent(tmp_path):
    (tmp_path / "log.csv").write_text("thickness,vs,q\n25,200,20\n0,1000,\n")
    model = VelocityModel([0, 0.025], vs_km_s=[0.2, 1], qs=[20, np.inf], q_exponent=[0.5, 0.5])
    assert_allclose(
        site_response(tmp_path / "log.csv", FREQUENCY_HZ, q_exponent=0.5).transfer,
        site_response(model, FREQUENCY_HZ).transfer,
    )


def test_a_response_shows_itself():
    response = site_response(VelocityModel([0, 0.025], vs_km_s=[0.2, 1]), FREQUENCY_HZ)
    codes = [note.code for note in response.assumptions]
    assert codes == ["site_density_from_vs", "site_without_damping"]
    assert "quarter_wave_hz=2" in repr(response)
    assert "no damping" in response._repr_html_()
    assert_allclose(response.to_dataframe()["amplitude"], np.abs(response.transfer))
