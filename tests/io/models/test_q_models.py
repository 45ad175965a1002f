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
