import contextlib
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, read_velocity_model
from qinvert._notes import worded_for
from qinvert.io.models import formats
from qinvert.io.models.formats.base import ModelFormat
from qinvert.io.models.tables import TABLE_FORMATS

MODEL96 = (
    "MODEL.01\nx\nISOTROPIC\nKGS\nFLAT EARTH\n1-D\nCONSTANT VELOCITY\nL\nL\nL\n"
    "L\nH VP VS RHO QP QS\n"
)


SAME_EARTH = {
    "native": "# two layers\ntop_km,vp_km_s,vs_km_s\n0,5.1,3 # crust\n4,6.8,4\n",
    "thickness": "Thickness (km)  Vp (km/s)  Vs (km/s)\n4 5.1 3\n0 6.8 4\n",
    "blank half-space": "h;vp;vs\n4;5,1;3\n;6,8;4\n",
    "metres": "Depth_m,Vp_m_s,Vs_m_s\n0,5100,3000\n4000,6800,4000\n",
    "bare metres": "depth vp vs\n0 5100 3000\n4000 6800 4000\n",
    "nodes": "depth vs vp\n0 3 5.1\n4 3 5.1\n4 4 6.8\n30 4 6.8\n",
    "elevation": "elevation_m,vp,vs\n0,5.1,3\n-4000,6.8,4\n",
    "ratio": "top,vp,vp/vs\n0,5.1,1.7\n4,6.8,1.7\n",
    "nd": "0 5.1 3 2.5\n4 5.1 3 2.5\nmantle\n4 6.8 4 3\n",
    "tvel": "x - P\nx - S\n0 5.1 3 2.5\n4 5.1 3 2.5\n4 6.8 4 3\n",
    "nonlinloc": "CONTROL 1 54321\n#LAYER 0 1 0 1 0 1 0\nLAYER 0 5.1 0 3 0 2.5 0\n"
    "LAYER 4 6.8 0 4 0 3 0\n",
    "velest": "a model\n 2   vel,depth\n 5.10 0.0 1.0  P\n 6.80 4.0 1.0\n 3\n "
    "3.00 0.0 1.0\n 3.00 2.0 "
    "1.0\n 4.00 4.0 1.0\n",
    "model96": MODEL96 + "4 5.1 3 2.5 0.01 0.02 0 0 1 1\n0 6.8 4 3 0 0 0 0 1 1\n",
    "fk": "4 3 5.1 2.5 100\n0 4 6.8 3 500\n",
    "fk ratio": "4 3 1.7 100\n0 4 1.7 500\n",
    "bbp": "2\n4 5.1 3 2.5 200 100\n999 6.8 4 3 400 200\n",
}


@pytest.mark.parametrize("form", SAME_EARTH)
def test_formats_are_told_apart_by_content(read, form):
    model = read(SAME_EARTH[form])
    assert_allclose(model.velocity_at([0, 3.9, 4, 50], "P"), [5.1, 5.1, 6.8, 6.8])
    assert_allclose(model.velocity_at([0, 3.9, 4, 50], "S"), [3, 3, 4, 4])


def test_a_model_of_one_phase(read):
    text = "SOME CRUST\n 5.10 0.00\n 6.80100.0\n"
    with pytest.raises(InputError, match="P or S"):
        read(text)
    with pytest.raises(InputError, match="vp_vs="):
        qinvert.trace(read(text, format="crh-p"), 10, 5)
    with worded_for(command_line=True), pytest.raises(InputError, match="--vp-vs"):
        qinvert.trace(read(text, format="crh-p"), 10, 5)
    model = read(text, format="crh-p", vp_vs=1.7)
    assert_allclose([model.top_km, model.vs_km_s], [[0, 100], [3, 4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("top,vp,vs\n0,3,5\n", "swapped"),
        ("top,vp,vs\n0,5,3\n9,6,3.5\n4,7,4\n", "line 4.*Sort"),
        ("top,vp,vs\n0,5,3\n4,-6,3.5\n", "line 3.*positive"),
        ("top_km,vp_km_s,vs_km_s\n0,5000,3000\n", "m/s"),
        ("depth,vp,vs\n0,5,3\n5500,6,3.5\n", "metres or km"),
        ("depth,vp,vs\n0,5000,3000\n5,6000,3500\n", "metres or km"),
        ("Z,vp,vs\n0,5,3\n", "depth or an elevation"),
        ("0 5.5 3.2\n5 6.3 3.6\n", "names="),
        ("1 3.0 1.5\n5 4.5 2.4\n", "names="),
        ("3\n4 5.1 3 2.5 200 100\n", "3 layers"),
        ("0 5.1 3 2.5\nmantle\n4 6.8 x 3\n", "line 3: 'x'"),
        (MODEL96.replace("CONSTANT", "VARIABLE") + "0 5 3 2.5\n", "CONSTANT VELOCITY"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@settings(max_examples=400)
@given(
    st.sampled_from(list(SAME_EARTH.values())),
    st.integers(0, 200),
    st.integers(0, 8),
    st.sampled_from(["", "\n", "-", " 0 ", "nan", "9e99", "x", "²"]),
)
def test_a_damaged_model_is_read_or_refused(tmp_path_factory, text, at, cut, patch):
    path = tmp_path_factory.getbasetemp() / "damaged"
    at %= len(text)
    path.write_text(text[:at] + patch + text[at + cut :], encoding="utf-8")
    with contextlib.suppress(InputError):
        model = read_velocity_model(path)
        assert (np.diff(model.top_km) > 0).all()


def test_a_new_format_needs_only_to_be_listed(read, monkeypatch):
    def read_toy(text):
        vs_km_s, top_km = text.columns(text.rows_after(1), least=2, most=2)
        return {"top_km": top_km, "vs_km_s": vs_km_s}

    toy = ModelFormat(
        name="toy", label="Toy", read=read_toy, has_signature=lambda text: text.lines[0] == "TOY"
    )
    monkeypatch.setattr(formats, "FORMATS", [*formats.FORMATS, toy])
    for model in (read("TOY\n3 0\n4 5\n"), read("a title\n3 0\n4 5\n", format="toy")):
        assert (model.top_km.tolist(), model.vs_km_s.tolist()) == ([0, 5], [3, 4])
        assert model.notes == ("model is read as a Toy model.",)


def test_every_format_is_in_the_type_and_the_docstring():
    names = {*TABLE_FORMATS, *formats.formats_by_name()}
    assert set(get_args(formats.FormatName)) == names
    assert not [name for name in names if f'"{name}"' not in read_velocity_model.__doc__]
