"""How tables and results show themselves."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import qinvert
from qinvert import Table
from qinvert._display import Overview, short_repr

MARKUP = "<script>&"


@pytest.fixture
def displayed(result):
    return {
        "Table": Table(top_km=np.arange(3.0), q=np.array([200, np.inf, np.nan])),
        "Result": result,
        "Observations": result.data,
        "Settings": result.settings,
        "Tradeoff": result.tradeoff,
    }


@pytest.mark.parametrize(
    ("name", "fact", "header", "columns"),
    [
        ("Table", "rows=3", "top (km)", "top_km q"),
        ("Result", "count=60", "1/Q", "top_km bottom_km q_inverse q ray_time_s"),
        ("Observations", "rows=60", "κ (s)", "distance_km source_depth_km kappa_s"),
        ("Settings", "layer_thickness_km=3", "setting", "setting value"),
        ("Tradeoff", "gcv=", "rms (s)", "weight rms_s model_size"),
    ],
)
def test_each_has_a_short_repr_a_table_and_a_data_frame(displayed, name, fact, header, columns):
    text = repr(displayed[name])
    assert text.startswith(f"{name}(")
    assert fact in text
    assert len(text) <= 120
    assert not any(noise in text for noise in ("\n", "np.", "array"))
    assert f"<th>{header}</th>" in displayed[name]._repr_html_()
    assert list(displayed[name].to_dataframe()) == columns.split()


def test_infinite_and_unknown_values_are_shown(displayed):
    assert "<td>∞</td></tr><tr><td>2</td><td>–</td>" in displayed["Table"]._repr_html_()


def test_a_long_table_is_cut_in_the_display_only(result):
    assert result.data._repr_html_().count("<tr>") == 1 + 12
    assert "first 12 of 60 rows" in result.data._repr_html_()
    assert_array_equal(result.data.to_dataframe()["kappa_s"], result.data.kappa_s)


def test_an_empty_table_shows_itself():
    assert repr(Table()) == "Table(rows=0, columns='')"
    assert "<table>" not in Table()._repr_html_()
    assert Table().to_dataframe().empty


def test_a_data_frame_is_a_copy_whose_text_can_be_grouped():
    table = {"station": ["A", "B", "A"], "distance_km": [1, 2, 3], "kappa_s": 0.02}
    data = qinvert.read_observations(table)
    frame = data.to_dataframe()
    assert frame.groupby("station")["distance_km"].sum().to_dict() == {"A": 4, "B": 2}
    frame.loc[0, "distance_km"] = 99
    assert data.distance_km[0] == 1


def test_the_users_text_is_escaped(result):
    columns = {MARKUP: np.array([MARKUP])}
    for shown in (
        Table(columns),
        qinvert.Observations(columns, name=MARKUP, warnings=(MARKUP,)),
        replace(result, warnings=(MARKUP,)),
        replace(result.tradeoff, rules={MARKUP: 1.0}),
    ):
        assert "<script" not in shown._repr_html_()
        assert "&lt;script&gt;&amp;" in shown._repr_html_()


def test_only_to_dataframe_imports_pandas():
    code = """
import sys, qinvert
result = qinvert.invert({"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.02]}, "cus")
for shown in result, result.data, result.data.columns, result.settings, result.tradeoff:
    repr(shown), shown._repr_html_()
assert "pandas" not in sys.modules
result.to_dataframe()
assert "pandas" in sys.modules
"""
    finished = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_without_pandas_to_dataframe_says_what_to_install(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_dataframe()


@pytest.mark.parametrize(("value", "shown"), [((), "()"), ((0.0,), "(0,)"), ((0, 5.0), "(0, 5)")])
def test_a_tuple_is_shown_as_python_writes_it(value, shown):
    assert short_repr("Bounds", Overview({"top_km": value}, {})) == f"Bounds(top_km={shown})"
