import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, read_velocity_model


@pytest.mark.parametrize(
    ("name", "depth", "vp", "vs"),
    [
        ("ak135.tvel", (35 + 77.5) / 2, 8.0425, 4.485),
        ("prem.nd", 20, 6.8, 3.9),
        ("itvel.nd", 3, 5.925, 3.1),
        ("italy.mod", -1, 5.3, 2.75),
        ("nlloc_sample.in", 15, 6.9, 3.92),
        ("CUS.mod", 39, 6.7, 3.87),
        ("WUS.mod", 8.1, 6.2708, 3.7396),
        ("gil7.d", 4.5, 5.51, 3.18),
        ("fk_hk", 6, 3.64 * 1.731, 3.64),
        ("nr02-vs500.fk1d", 0.25, 3.1, 1.4),
        ("vel_pnsn_sor.csv", 10, 6.44, 3.695041723 + 0.023094011),
        ("apollo_bay.csv", 4, 4.924610138, 2.846595526),
        ("mendocino_offshore_2024.txt", 13, 6.802, 3.938),
        ("vel_model_P.crh", 22, 6.21, 6.21 / 2),
        ("vel_model_S.crh", 22, 7.0, 3.5),
    ],
)
def test_real_models(shared, name, depth, vp, vs):
    model = read_velocity_model(shared / "velocity-models" / name, vp_vs=2)
    assert_allclose([model.velocity_at(depth, phase) for phase in "PS"], [vp, vs])
    assert 40 < qinvert.trace(model, 170, 10).time_s[0] < 60


def test_real_oddities(shared):
    folder = shared / "velocity-models"
    assert_allclose(read_velocity_model(folder / "CUS.mod").qs[[0, 3]], [1 / 0.387e-2, np.inf])
    with pytest.raises(InputError, match="depth or an elevation"):
        read_velocity_model(folder / "uturuncu.csv")
    model = read_velocity_model(folder / "uturuncu.csv", columns={"elevation_m": "Z"})
    assert (model.top_km[0], model.velocity_at(10)) == (-6.5, 2.84)
