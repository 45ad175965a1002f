import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import qinvert

MODEL = qinvert.VelocityModel([0], vp_km_s=[4.0], vs_km_s=[2.0])
Q_100 = qinvert.QModel.from_q([0], [100])
TABLE = {"distance_km": [0, np.nan, 5, 9], "source_depth_km": [12] * 4}
KAPPA_S = np.array([12, np.nan, 13, 15]) / 2.0 / 100


@pytest.mark.parametrize("form", ["dict", "DataFrame", "file"])
def test_a_row_without_a_distance_keeps_its_place_and_is_warned_of(form, tmp_path):
    pd.DataFrame(TABLE).to_csv(tmp_path / "rows.csv", index=False)
    table = {"dict": TABLE, "DataFrame": pd.DataFrame(TABLE), "file": tmp_path / "rows.csv"}[form]
    with pytest.warns(UserWarning, match="without a distance") as caught:
        assert_allclose(qinvert.forward(table, MODEL, Q_100), KAPPA_S)
    assert [warning.filename for warning in caught] == [__file__]
    assert caught[0].message.args[0].code == "rows_without_value_dropped"


@pytest.mark.filterwarnings("ignore:.*without a distance")
@pytest.mark.parametrize(
    ("phases", "phase", "expected"),
    [
        ("SSPS", "S", KAPPA_S[[0, 1, 3]]),
        ("SSPS", "P", KAPPA_S[[2]] / 2),
        ("SPSS", None, KAPPA_S),  # the only P row has no distance, so no phase need be chosen
    ],
)
def test_a_phase_gives_a_value_for_each_of_its_rows(phases, phase, expected):
    table = TABLE | {"phase": list(phases)}
    assert_allclose(qinvert.forward(table, MODEL, Q_100, phase=phase), expected)


def test_observations_give_a_value_for_each_row_that_they_still_have():
    data = qinvert.read_observations(TABLE, require_kappa=False)
    with pytest.warns(UserWarning, match="without a distance"):
        assert_allclose(qinvert.forward(data, MODEL, Q_100), KAPPA_S[[0, 2, 3]])


def test_the_surveys_warnings_are_issued():
    with pytest.warns(UserWarning, match="Flat layers"):
        qinvert.forward({"distance_km": [500]}, MODEL, Q_100)


@pytest.mark.filterwarnings("error")
def test_assumptions_are_not_warnings():
    assert_allclose(qinvert.forward({"distance_km": [5]}, MODEL, Q_100), KAPPA_S[[2]])


def test_the_command_prints_the_warning_once_and_only_whole_rows(cli, tmp_path, recwarn):
    pd.DataFrame(TABLE).to_csv(tmp_path / "rows.csv", index=False)
    (tmp_path / "q.csv").write_text("top_km,q\n0,100\n")
    found = cli("forward", "rows.csv", "--model", "cus", "--q", "q.csv")
    assert found.column("distance_km").tolist() == [0, 5, 9]
    assert found.err.count("without a distance") == 1
    assert not recwarn.list
