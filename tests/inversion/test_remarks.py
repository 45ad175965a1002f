import numpy as np

import qinvert
from qinvert import invert
from qinvert._notes import with_code
from tests.synthetic import kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_data_that_no_q_explains_are_warned_of():
    def warned(table):
        return bool(with_code(invert(table, MODEL, checks=False).warnings, "no_positive_model"))

    table = kappa_table(0)
    assert warned(table | {"kappa_s": table["kappa_s"] + 0.1 - 0.001 * table["distance_km"]})
    assert not any(warned(kappa_table(seed, ([0, 5], [200, np.inf]))) for seed in range(20))
