import pytest

import qinvert
from qinvert import InputError


def test_q_models():
    assert qinvert.read_q_model({"top_km": [0, 5], "q": ["200", "inf"]}).q_inverse.tolist() == [
        0.005,
        0,
    ]
    for table, message in [
        ({"q": [0.002]}, "not a Q"),
        ({"q_inverse": [300]}, "too large"),
        ({"q": [100], "q_inverse": [0.5]}, "disagrees"),
    ]:
        with pytest.raises(InputError, match=message):
            qinvert.read_q_model({"top_km": [0]} | table)


def test_what_was_assumed_of_a_q_model_is_passed_on(cli, tmp_path):
    (tmp_path / "q.csv").write_text("top_m,q,rock\n0,200,clay\n5000,900\n")
    (tmp_path / "rows.csv").write_text("distance_km,source_depth_km\n10,8\n")
    for command in (["spectrum", "--mw", 5, "--distance", 40], ["forward", "rows.csv"]):
        said = " ".join(cli(*command, "--model", "anza", "--q", "q.csv").err.split())
        assert "'top_m' is read as top_km, converted from m" in said
        assert "warning: q.csv: the last fields are missing on line 3" in said


def test_a_runs_q_model_may_be_edited_for_a_prediction(tmp_path):
    table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    qinvert.save_run(qinvert.invert(table, "cus", checks=False), tmp_path, report=False)
    (tmp_path / "q_model.csv").write_text("top_km,q\n0,200\n5,1000\n")
    with pytest.warns(UserWarning, match="has been changed"):
        assert qinvert.read_q_model(tmp_path).q_inverse.tolist() == [0.005, 0.001]
