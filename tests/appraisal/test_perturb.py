import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from qinvert import invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"
RANGES = [(0, 5), (5, 12), (12, 18)]


def test_no_perturbation_gives_the_run_back(run):
    assert_allclose(
        qinvert.perturb(run, members=1, percent=(0, 0)).table["q_inverse"],
        run.q_model.q_inverse,
        atol=1e-9,
    )
    moved = qinvert.perturb(run, members=1, percent=(0, 0), depth_error_km=2)
    assert moved.tables["perturb_members"]["time_change_percent"][0] > 0.5


def sizes_from_velocities(result, found):
    """Each member's thickness-weighted mean change in percent, from its model in the table."""
    models = found.tables["perturb_models"]
    top_km = models["top_km"][models["member"] == 1]
    thickness_km = np.diff(np.minimum(np.append(top_km, np.inf), found.bottom_km))
    velocity = models["velocity_km_s"].reshape(found.members, -1)
    change = np.abs(velocity / result.model.velocity_at(top_km) - 1)
    return 100 * np.average(change, weights=thickness_km, axis=1)


def test_perturbed_models_stay_in_range_and_keep_strong_features(run):
    found = qinvert.perturb(run, members=20, depths_km=RANGES)
    members, features = found.tables["perturb_members"], found.tables["perturb_features"]
    assert found.bottom_km == pytest.approx(run.q_model.top_km[-1] + 1)
    sizes = sizes_from_velocities(run, found)
    assert_allclose(members["perturbation_percent"], sizes, rtol=1e-9)
    assert ((sizes >= 2) & (sizes <= 6)).all()
    assert np.median(members["time_change_percent"]) < 2
    assert (features["feature"][0], features["in_run"][0]) == ("shallow low", True)
    assert features["share"][0] >= 0.8
    assert (found.features[0], found.feature_share[0]) == ("shallow low", features["share"][0])


@pytest.mark.parametrize("options", [{"percent": (4, 4)}, {"depth_error_km": 2}])
def test_the_size_is_true_for_members_that_are_not_centred(run, options):
    found = qinvert.perturb(run, members=4, **options)
    reported = found.tables["perturb_members"]["perturbation_percent"]
    assert_allclose(reported, sizes_from_velocities(run, found), rtol=1e-9)


def test_a_change_that_was_limited_is_reported_at_its_true_size():
    """Among many thin layers, some would lose more than 90% of their velocity."""
    result = invert(kappa_table(0, count=12), MODEL, layer_thickness_km=4)
    found = qinvert.perturb(result, members=30, percent=(25, 25), scale_km=0.073)
    sizes = sizes_from_velocities(result, found)
    assert sizes.min() < 25 - 1e-6
    assert_allclose(found.tables["perturb_members"]["perturbation_percent"], sizes, rtol=1e-9)


def test_records_with_blank_events_move_independently():
    table = kappa_table(0, count=30)
    # Unnamed records are numbered in the order of their source depths.
    table["source_depth_km"] = np.sort(table["source_depth_km"])
    blank, distinct = (
        qinvert.perturb(invert(table | {"event": names}, MODEL), members=2, depth_error_km=2)
        for names in (["A"] + [""] * 29, np.arange(30))
    )
    assert_array_equal(blank.table["q_inverse"], distinct.table["q_inverse"])
