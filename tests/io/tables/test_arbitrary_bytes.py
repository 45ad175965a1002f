import contextlib

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import qinvert
from qinvert import InputError, read_observations

PIECES = [
    *',;\t \n\n\r"#-.0159eD',
    "nan",
    "inf",
    "1e999",
    "κ",
    "\x00",
    "−",
    "dist",
    "kappa",
    "depth",
    "sta",
    "rhyp",
    "top_km",
    "vp",
    "vs",
    "H",
    "LAYER",
    "mantle",
    "MODEL.01",
    "evla",
    "(m)",
    "3.5",
    "6.0",
]


STARTS = [
    "",
    "dist,kappa\n",
    "sta rhyp depth kappa err\n",
    "depth,vp,vs\n",
    "H vs qs\n",
    "title\n2\n",
    "5.5 3.1 1.7\n",
    "2\n",
]


@settings(max_examples=500)
@given(
    st.binary(max_size=40)
    | st.builds(
        lambda a, b: (a + "".join(b)).encode(),
        st.sampled_from(STARTS),
        st.lists(st.sampled_from(PIECES), max_size=25),
    )
)
def test_readers_give_data_or_an_input_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzz"
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        data = read_observations(path)
        assert np.isfinite(data.kappa_s + data.distance_km).all()
    with contextlib.suppress(InputError):
        assert np.isfinite(qinvert.read_velocity_model(path).top_km).all()
    with contextlib.suppress(InputError):
        assert (qinvert.read_q_model(path).q_inverse >= 0).all()
