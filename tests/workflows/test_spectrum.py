import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, Source, fourier_spectrum

FREQUENCY_HZ = [0.5, 2, 10]
SOURCE = Source(mw=5)


def amplitude(distance_km=40, **options):
    return fourier_spectrum(FREQUENCY_HZ, SOURCE, distance_km, **options).amplitude


@pytest.mark.parametrize(("typed", "plain"), [("∞", "inf"), ("1 000", "1000"), ("3D2", "300")])
def test_q_may_be_spelt_as_in_a_table(cli, typed, plain):
    command = "spectrum", "--mw", 6, "--distance", 40, "--q"
    assert cli(*command, typed).rows == cli(*command, plain).rows


def test_a_moment_in_dyne_cm_is_caught(cli):
    assert "dyne" in cli("spectrum", "--moment", "3.5e25", "--distance", 40).err
    assert cli(
        "spectrum", "--moment", "3.5e25", "--moment-unit", "dyne-cm", "--distance", 40, "--json"
    ).json["moment_n_m"] == pytest.approx(3.5e18)
    with pytest.raises(InputError, match="once"):
        Source(mw=5, moment_n_m=1e17)


def test_a_records_spectrum_is_overlaid(cli, tmp_path):
    from tests.synthetic import sac_trace

    pulse = 7 * 0.03 / np.pi / (0.03**2 + (np.arange(4000) / 100 - 18) ** 2)
    sac_trace(pulse).write(str(tmp_path / "a.sac"), format="SAC")
    found = cli("spectrum", "--observed", "a.sac", "--unit", "cm", "--band", "1:10", "--points", 50)
    assert_allclose(
        found.column("observed_cm_s"),
        7 * np.exp(-0.06 * np.pi * found.column("frequency_hz")),
        rtol=0.01,
    )


def test_models_are_taken_by_name_or_path(tmp_path):
    (tmp_path / "q.csv").write_text("top_km,q\n0,200\n5,900\n")
    expected = amplitude(
        q=qinvert.QModel.from_q([0, 5], [200, 900]),
        model=qinvert.read_velocity_model("anza"),
        site=qinvert.read_velocity_model("mcgee-creek"),
    )
    assert_allclose(amplitude(q=tmp_path / "q.csv", model="anza", site="mcgee-creek"), expected)


def test_a_run_supplies_its_model_and_its_rays(cli, examples, tmp_path):
    run = qinvert.invert(examples / "san-fernando.csv", "northridge", rays="direct")
    qinvert.save_run(run, tmp_path / "run", report=False)
    expected = amplitude(200, q=run.q_model, model=run.model, rays="direct")
    assert not np.allclose(amplitude(200, q=run.q_model, model=run.model), expected)
    assert_allclose(amplitude(200, q=tmp_path / "run"), expected)
    printed = cli(
        "spectrum", "--mw", 5, "--distance", 200, "--q", "run", "--frequencies", "0.5,2,10"
    )
    assert_allclose(printed.column("amplitude_cm_s"), expected)
    with pytest.raises(InputError, match='phase="S"'):
        amplitude(q=tmp_path / "run", phase="P")


def test_python_is_told_the_argument_and_the_command_line_the_flag(cli):
    with pytest.raises(InputError, match=r"length_km=\.\.\."):
        Source(shape="savage", mw=6)
    assert "--length KM" in cli("spectrum", "--mw", 6, "--distance", 9, "--source", "savage").err
    with pytest.raises(InputError, match=r"model=\.\.\."):
        amplitude(q={"top_km": [0], "q": [100]})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "Give --distance"),
        (("--distance", 9, "--q", 100, "--q-table", "q.csv"), "--q or --q-table, not both"),
        (("--distance", 9, "--fit-moment", "1:2"), "Give --observed"),
    ],
)
def test_what_the_command_refuses(cli, arguments, message):
    refused = cli("spectrum", "--mw", 6, *arguments)
    assert refused.status == 2
    assert message in refused.err


def test_a_spectrum_shows_itself():
    spectrum = fourier_spectrum(
        FREQUENCY_HZ, SOURCE, 40, q=([1, 5], [100, 300]), observed=([1, 5], [2, 1])
    )
    assert spectrum.mw == pytest.approx(5)
    assert spectrum.warnings[0].values == {"range_hz": [1, 5]}
    assert "end values" in spectrum._repr_html_()
    assert list(spectrum.to_dataframe()) == ["frequency_hz", "amplitude_cm_s", "observed_cm_s"]
