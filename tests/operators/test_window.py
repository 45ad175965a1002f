import qinvert
from qinvert import QModel, invert
from tests.synthetic import ANZA, q_error, survey

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_the_window_model_recovers_its_own_data():
    rows = survey(0, 150) | {"f1_hz": 5, "f2_hz": 20, "window_s": 9}
    kappa = qinvert.forward(rows, MODEL, QModel.from_q(*ANZA), rays="window")
    result = invert(rows | {"kappa_s": kappa}, MODEL, rays="window")
    assert result.converged
    assert q_error(result.q_model, ANZA) < 0.02
