import numpy as np

import qinvert
from qinvert import invert
from tests.synthetic import ANZA, kappa_table, q_error

MODEL = qinvert.read_velocity_model("hadley-kanamori")


def test_huber_withstands_gross_outliers():
    errors = []
    for seed in range(5):
        table = kappa_table(seed)
        clean = q_error(invert(table, MODEL, checks=False).q_model, ANZA)
        table["kappa_s"][::20] += 0.1
        errors.append(
            [
                clean,
                *(
                    q_error(invert(table, MODEL, misfit=m, checks=False).q_model, ANZA)
                    for m in ("huber", "squares")
                ),
            ]
        )
    clean, huber, squares = np.median(errors, axis=0)
    assert huber < 1.5 * clean < squares
