import numpy as np
import pytest

from qinvert import QModel


def test_mean_q_is_over_thickness():
    assert QModel([0, 1], [0.01, 0.002]).mean_q_inverse(0, 4) == pytest.approx(0.004)


def test_a_q_model_shows_itself():
    model = QModel.from_q([0, 5], [200, np.inf])
    assert repr(model) == "QModel(cells=2)"
    assert "<td>∞</td>" in model._repr_html_()
    pytest.importorskip("pandas")
    assert model.to_dataframe()["q"].tolist() == [200, np.inf]
