from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import qinvert
from qinvert import InputError, QModel, VelocityModel, invert
from tests.synthetic import ANZA, kappa_table

MODEL = "hadley-kanamori"
RANGES = [(0, 5), (5, 12), (12, 18)]


@pytest.fixture(scope="module")
def run():
    return invert(kappa_table(0), MODEL)


@pytest.mark.parametrize("given", [True, False])
def test_bounds_on_one_cell_are_the_textbook_interval(given):
    distance = np.linspace(5, 100, 30)
    time = np.hypot(distance, 12) / 3
    kappa = time / 500 + np.random.default_rng(0).normal(0, 0.003, 30)
    table = {"distance_km": distance, "kappa_s": kappa} | (
        {"kappa_error_s": 0.003} if given else {}
    )
    found = qinvert.bounds(
        invert(table, VelocityModel([0], vs_km_s=[3]), layer_thickness_km=12), [(0, 6)]
    ).table
    q = time @ kappa / (time @ time)
    sigma = (
        0.003 * stats.norm.ppf(0.975)
        if given
        else np.linalg.norm(kappa - q * time) / np.sqrt(29) * stats.t.ppf(0.975, 29)
    )
    expected = q + np.array([-1, 1]) * sigma / np.linalg.norm(time)
    assert_allclose([found["q_inverse_low"][0], found["q_inverse_high"][0]], expected, rtol=1e-5)
    assert_allclose([found["t_star_low_s"][0], found["t_star_high_s"][0]], 2 * expected, rtol=1e-5)


def test_bounds_hold_the_truth_and_are_narrow(run):
    table = qinvert.bounds(run, RANGES).table
    truth = 1 / np.array(ANZA[1])
    assert ((table["q_inverse_low"] <= truth) & (truth <= table["q_inverse_high"])).all()
    assert table["q_inverse_high"][0] - table["q_inverse_low"][0] < 0.9 * truth[0]


def test_a_range_without_rays_is_unbounded(run):
    found = qinvert.bounds(run, [(40, 50), (20, 50)])
    assert found.table["q_inverse_low"][0] == 0
    assert np.isinf(found.table["q_inverse_high"]).all()
    assert "unbounded" in found.summary


def test_two_components_bound_no_better_than_one():
    table = kappa_table(0, count=100) | {
        "station": np.arange(100),
        "kappa_error_s": np.full(100, 0.004),
    }
    twice = {key: np.repeat(values, 2) for key, values in table.items()}
    one, two = (qinvert.bounds(invert(t, MODEL), RANGES).table for t in (table, twice))
    assert_allclose(two["q_inverse_high"], one["q_inverse_high"], rtol=1e-4)


def test_bounds_say_when_nothing_fits():
    table = kappa_table(0)
    assert (
        "No Q model fits within"
        in qinvert.bounds(invert(table | {"kappa_error_s": 1e-4}, MODEL)).summary
    )
    with pytest.raises(InputError, match=r"No Q\(z\) with 1/Q ≥ 0 fits"):
        qinvert.bounds(invert(table | {"kappa_s": table["kappa_s"] - 0.05}, MODEL))


def test_forcing_away_a_strong_surface_layer_is_rejected(run):
    found = qinvert.force(run, (0, 5), [300, 1500, np.inf])
    assert list(found.table["rejected"]) == [False, True, True]
    assert found.table["rms_s"][1] > 1.2 * found.table["rms_s"][0]
    assert "is resolved" in found.summary


def test_800_over_1200_is_unresolved_in_noise_of_10_ms():
    runs = (
        invert(kappa_table(seed, ([0, 5], [800, 1200]), count=100, noise=0.01), MODEL)
        for seed in range(9)
    )
    assert sum(qinvert.force(run, (0, 5), [1200]).table["rejected"][0] for run in runs) <= 3


def test_forcing_everything_scores_that_constant(run):
    forced = qinvert.force(run, (0, 99), [run.constant_q]).table["rms_s"][0]
    assert forced == pytest.approx(run.constant_q_rms_s)


def test_a_given_model_is_scored(run):
    true, flat = (qinvert.score(run, QModel.from_q(*earth)).table for earth in (ANZA, ([0], [700])))
    noise = kappa_table(0)["kappa_s"] - kappa_table(0, noise=0)["kappa_s"]
    assert true["rms_s"][0] == pytest.approx(np.sqrt(np.mean(noise**2)))
    assert (true["rejected"][0], flat["rejected"][0]) == (False, True)


@pytest.mark.parametrize("thickness", [1, 0.5])
def test_three_layers_are_found(thickness):
    table = qinvert.layers(
        invert(kappa_table(0, count=2000, model="anza"), "anza", layer_thickness_km=thickness)
    ).table
    assert_allclose(table["top_km"][table["supported"]], ANZA[0], atol=1)
    assert_allclose(table["q"][table["supported"]], ANZA[1], rtol=0.1)


def test_kernels_are_the_inversions_own_response():
    table = kappa_table(0, ([0, 6, 7], [700, 650, 700]), noise=0)
    result = invert(table, MODEL, weight=0.3)
    found = qinvert.resolution(result)
    kernels = found.tables["resolution_kernels"]["share"].reshape(33, 33)
    assert_allclose(kernels.sum(1), 1)
    assert_allclose(result.q_model.q_inverse, 1 / 700 + kernels[:, 6] * (1 / 650 - 1 / 700))


def test_perfect_data_resolve_each_cell():
    found = qinvert.resolution(invert(kappa_table(0, noise=1e-8), MODEL))
    assert_allclose(found.table["width_km"][4:16], 1, rtol=0.01)
    recovery = found.tables["resolution_recovery"]
    well = (
        (recovery["test"] == "checkerboard") & (recovery["top_km"] > 3) & (recovery["top_km"] < 16)
    )
    assert_allclose(recovery["q_inverse"][well], recovery["q_inverse_true"][well], rtol=0.01)


def test_bootstrap_scatter_is_that_of_new_noise():
    options = {"layer_thickness_km": 6, "weight": 3}
    fresh = [invert(kappa_table(seed, ([0], [500])), MODEL, **options) for seed in range(80)]
    drawn = qinvert.bootstrap(fresh[0], members=150).table["q_inverse"].reshape(150, -1)
    assert drawn[:, 1].std() == pytest.approx(
        np.std([r.q_model.q_inverse[1] for r in fresh]), rel=0.3
    )


@pytest.mark.parametrize(
    ("labels", "unit"),
    [({"event": 9, "station": 7}, "event"), ({"event": 1, "station": 7}, "station"), ({}, "row")],
)
def test_what_the_bootstrap_resamples(labels, unit):
    table = kappa_table(0, count=60) | {
        name: np.arange(60) % count for name, count in labels.items()
    }
    assert qinvert.bootstrap(invert(table, MODEL), members=2).settings["by"] == unit


def test_perturbed_models_stay_in_range_and_keep_strong_features(run):
    found = qinvert.perturb(run, members=20, depths_km=RANGES)
    members, features = found.tables["perturb_members"], found.tables["perturb_features"]
    assert ((members["perturbation_percent"] >= 2) & (members["perturbation_percent"] <= 6)).all()
    assert np.median(members["time_change_percent"]) < 2
    assert (features["feature"][0], features["in_run"][0]) == ("shallow low", True)
    assert features["share"][0] >= 0.8


def test_no_perturbation_gives_the_run_back(run):
    assert_allclose(
        qinvert.perturb(run, members=1, percent=(0, 0)).table["q_inverse"],
        run.q_model.q_inverse,
        atol=1e-9,
    )
    moved = qinvert.perturb(run, members=1, percent=(0, 0), depth_error_km=2)
    assert moved.tables["perturb_members"]["time_change_percent"][0] > 0.5


@pytest.mark.parametrize("test", [qinvert.perturb, qinvert.bootstrap])
def test_the_seed_alone_decides_an_ensemble(run, test):
    with ThreadPoolExecutor(2) as pool:
        assert_array_equal(
            test(run, members=12, seed=3, executor=pool).table["q_inverse"],
            test(run, members=12, seed=3).table["q_inverse"],
        )
    assert (
        test(run, members=2, seed=3).table["q_inverse"]
        != test(run, members=2, seed=4).table["q_inverse"]
    ).any()


def test_the_ratio_of_s_to_p(run):
    table = kappa_table(1, noise=0)
    table["kappa_s"] = qinvert.forward(table, MODEL, QModel.from_q([0], [400]), phase="P")
    s_run = invert(kappa_table(0, ([0], [600]), noise=1e-4), MODEL)
    assert_allclose(
        qinvert.q_ratio(invert(table, MODEL, phase="P"), s_run, members=5).table["ratio"],
        1.5,
        rtol=0.02,
    )
    with pytest.raises(InputError, match="an S run and a P run"):
        qinvert.q_ratio(run, run)


def test_each_event_is_counted_once_in_the_histogram():
    table = {
        "event": list("aab"),
        "distance_km": [5, 40, 70],
        "source_depth_km": [3.5, 3.5, 8.2],
        "kappa_s": [0.01, 0.02, 0.03],
    }
    count = qinvert.seismicity(invert(table, MODEL)).table["count"]
    assert (count[3], count[8], count.sum()) == (1, 1, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"station_terms": True, "penalty": "difference"},
        {"rays": "window", "band_hz": (5, 20), "window_s": 8},
        {"penalty": "blocky", "misfit": "huber", "rays": "direct"},
        {"smooth_km": 10, "shallow": "mcgee-creek"},
    ],
)
def test_appraisals_follow_the_runs_own_settings(options):
    table = kappa_table(0, count=80) | {"station": np.arange(80) % 5}
    result = invert(table, MODEL, layer_thickness_km=4, **options)
    same = qinvert.perturb(result, members=1, percent=(0, 0)).table["q_inverse"]
    assert_allclose(same, result.q_model.q_inverse, atol=2e-5)
    assert qinvert.score(result, result.q_model).table["rms_s"][0] == pytest.approx(result.rms_s)
    tests = [qinvert.bounds, qinvert.resolution, qinvert.layers, qinvert.force]
    assert [("linearised" in test(result).summary) for test in tests] == [
        options.get("rays") == "window"
    ] * 4
    assert np.isfinite(qinvert.bootstrap(result, members=3).table["q_inverse"]).all()
