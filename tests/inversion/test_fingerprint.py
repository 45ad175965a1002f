"""A run is known by its numbers, before and after it is stored."""

import numpy as np
import pytest

import qinvert
from qinvert.inversion.fingerprint import fingerprint

DISTANCE_KM = np.linspace(1, 90, 30)
TABLE = {
    "distance_km": DISTANCE_KM,
    "kappa_s": 0.03 + DISTANCE_KM / 3000 + 0.002 * np.sin(DISTANCE_KM),
    "station": ["A", "B", "C"] * 10,
}
SHALLOW = {"top_km": [0, 0.1], "vs_km_s": [0.5, 2.0], "qs": [20, 100]}


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({}, {}),
        ({}, {"weight": 3, "phase": "P", "rays": "direct"}),
        ({}, {"shallow": SHALLOW}),
        ({"station_elevation_km": [0.0, 0.1, 0.3] * 10}, {"station_terms": True}),
        ({"receiver_depth_km": [0, 0, 1] * 10, "source_depth_km": [5, 9] * 15}, {}),
    ],
)
def test_a_stored_run_keeps_its_fingerprint(tmp_path, columns, options):
    result = qinvert.invert(TABLE | columns, "hadley-kanamori", **options)
    qinvert.save_run(result, tmp_path / "run", report=False)
    assert fingerprint(qinvert.read_run(tmp_path / "run")) == fingerprint(result)


def test_other_runs_have_other_fingerprints():
    runs = [
        qinvert.invert(TABLE, "hadley-kanamori", checks=False, **options)
        for options in (
            {},
            {"weight": 3},
            {"phase": "P"},
            {"rays": "direct"},
            {"layer_thickness_km": 2},
            {"source_depth_km": 8},
        )
    ]
    runs.append(qinvert.invert(TABLE, "cus"))
    runs.append(qinvert.invert(TABLE | {"kappa_s": TABLE["kappa_s"] + 1e-9}, "hadley-kanamori"))
    assert len({fingerprint(run) for run in runs}) == len(runs)


def test_an_appraisal_belongs_to_its_own_run():
    own, other = (qinvert.invert(TABLE, model) for model in ("hadley-kanamori", "cus"))
    made = qinvert.layers(own, most=1)
    assert made.belongs_to(own)
    assert not made.belongs_to(other)
    assert qinvert.Appraisal("mine", "A user's own.", {}).belongs_to(other)
