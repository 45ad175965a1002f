"""`bounds`, `force` and `score` search cells of their own, and say what they take as exact."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import QModel, invert
from qinvert._notes import stored_note
from qinvert.appraisal.extremes import Extremes
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"
EARTH = ([0, 0.2, 4.3, 12], [15, 150, 1200, 500])
TRUTH = QModel.from_q(*EARTH)
RANGES = [(0, 0.2), (4.3, 12)]
WINDOW = {"rays": "window", "band_hz": (5, 20), "window_s": 5}


def holds(found, truth=TRUTH):
    mean = [truth.mean_q_inverse(*each) for each in zip(found.top_km, found.bottom_km, strict=True)]
    return ((found.table["q_inverse_low"] <= mean) & (mean <= found.table["q_inverse_high"])).all()


def answers(result):
    forced = qinvert.force(result, RANGES[1], [1200])
    table = qinvert.bounds(result, RANGES).table
    return [
        *table["q_inverse_low"],
        *table["q_inverse_high"],
        forced.q_low,
        forced.q_high,
        qinvert.score(result, TRUTH).delta_chi2,
    ]


@pytest.mark.parametrize(
    "options", [{}, {"misfit": "huber"}, WINDOW], ids=["squares", "huber", "window"]
)
def test_the_cells_and_the_penalty_of_the_run_change_nothing(options):
    table = kappa_table(0, EARTH, count=50) | {"kappa_error_s": np.geomspace(5e-4, 4e-3, 50)}
    usual = invert(table, MODEL, checks=False, layer_thickness_km=2, **options)
    thick = invert(
        table, MODEL, checks=False, layer_thickness_km=5, max_depth_km=4, weight=0.1, **options
    )
    assert_allclose(answers(thick), answers(usual), rtol=1e-6)


@pytest.mark.parametrize("noise_s", [0, 0.002])
def test_breaks_within_cells_are_allowed_for(noise_s):
    result = invert(kappa_table(1, EARTH, 100, noise_s), MODEL, layer_thickness_km=3, checks=False)
    assert holds(qinvert.bounds(result, RANGES))
    assert not qinvert.force(result, RANGES[1], [1200]).table["rejected"][0]
    assert not qinvert.score(result, TRUTH).rejected


def test_default_ranges_end_at_the_deepest_ray(run):
    found = qinvert.bounds(run)
    assert found.bottom_km.max() == 32
    assert (found.q_low > 0).all()


def test_the_mean_of_station_terms_changes_nothing():
    table = kappa_table(0, EARTH, count=80) | {"station": np.arange(80) % 5}
    plain, raised = (
        invert(table | {"kappa_s": table["kappa_s"] + mean_s}, MODEL, station_terms=True)
        for mean_s in (0, 0.03)
    )
    assert raised.structure_p_value == pytest.approx(plain.structure_p_value)
    found = qinvert.bounds(raised, RANGES)
    assert holds(found)
    assert found.frees_station_mean
    assert "mean of the station terms" in found.summary
    assert not qinvert.score(raised, TRUTH).rejected


def test_outliers_on_one_side_do_not_reject_the_truth():
    table = kappa_table(0, EARTH, count=200)
    table["kappa_s"][::8] += 0.08
    result = invert(table, MODEL, misfit="huber", layer_thickness_km=3, checks=False)
    assert not qinvert.score(result, TRUTH).rejected
    assert qinvert.score(result, QModel.from_q([0], [400])).rejected


def test_force_says_when_no_uniform_q_fits():
    result = invert(kappa_table(0, ([0, 3], [40, 2000]), count=100), MODEL, checks=False)
    found = qinvert.force(result, (0, 12), [100])
    assert not found.uniform_q_fits
    assert "use the bounds" in found.summary


def test_summaries_point_to_the_posterior_only_if_residuals_cluster():
    result = invert(kappa_table(0, count=40), MODEL, checks=False)
    warning = stored_note("They cluster.", "rows_cluster", {"by": "station"})
    for test in (qinvert.bounds, qinvert.force, lambda run: qinvert.score(run, TRUTH)):
        summary = test(result).summary
        assert "velocity model" in summary
        assert "posterior" not in summary
        found = test(replace(result, warnings=(warning,)))
        assert found.clustered_by == ("station",)
        assert "posterior" in found.summary


def test_few_records_are_bounded_if_the_cells_of_the_run_are_fewer():
    table = {
        "distance_km": [0, 9, 16, 30, 45, 60],
        "source_depth_km": [3, 9, 5, 12, 7, 10],
        "kappa_s": [0.012, 0.015, 0.02, 0.024, 0.031, 0.033],
    }
    thick, thin = (invert(table, "hadley-kanamori", layer_thickness_km=km) for km in (3, 1))
    # The first release gave Q over 94.8, with Q taken as uniform in each of the thick cells.
    assert 0 < qinvert.bounds(thick, [(0, 6)]).q_low[0] <= 94.8
    with pytest.raises(qinvert.InputError, match="too few"):
        qinvert.bounds(thin, [(0, 6)])


def test_a_run_of_the_first_release_is_tested_like_a_new_run_of_its_rows():
    examples = Path(__file__).parents[2] / "examples/network"
    rows = qinvert.read_observations(examples / "kappa.csv").take(slice(300))
    new = invert(rows, examples / "model.csv", layer_thickness_km=4)
    # That release kept errors that were too small, checked no clusters and gave notes no codes.
    columns = {name: new.data[name] for name in new.data.columns if name != "estimated_error_s"}
    assert len(columns) < len(new.data.columns)
    old = replace(
        new,
        data=replace(new.data, columns=columns),
        assumptions=("Rows are weighted by 1/kappa_error_s.",),
        warnings=(),
    )
    found, expected = (qinvert.bounds(run, [(0, 5)]) for run in (old, new))
    assert found.q_low == pytest.approx(expected.q_low)
    assert found.q_high == pytest.approx(expected.q_high)
    assert found.clustered_by == expected.clustered_by != ()


@pytest.mark.parametrize("seed", range(4))
def test_extremes_are_those_of_a_cone_solver(seed):
    import cvxpy

    random = np.random.default_rng(seed)
    matrix = np.cumsum(random.normal(size=(12, 40)), axis=1) + 5
    data = matrix @ random.uniform(0, 1, 40) + random.normal(size=12)
    coefficients = random.uniform(0.5, 1, 40) * (np.arange(40) >= 15)
    q = cvxpy.Variable(40, nonneg=True)
    fits = [cvxpy.norm2(matrix @ q - data) <= 5]
    expected = [
        cvxpy.Problem(goal(coefficients @ q), fits).solve()
        for goal in (cvxpy.Minimize, cvxpy.Maximize)
    ]
    extremes = Extremes(matrix, data, limit=25)
    found = [extremes.least(coefficients), extremes.greatest(coefficients)]
    assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_loss_that_the_data_cannot_see_has_no_limit():
    extremes = Extremes(np.array([[1.0, -1.0, 0.0]]), np.array([3.0]), limit=1)
    assert extremes.least(np.array([1.0, 0, 0])) == pytest.approx(2)
    assert [extremes.greatest(each) for each in np.eye(3)] == [np.inf] * 3
