import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from qinvert import InputError, invert
from qinvert._notes import worded_for
from qinvert.inversion.survey import Survey
from qinvert.report.run_appraisals import has_figure, save_appraisal_figure
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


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


TYPES = {
    "bounds": qinvert.Bounds,
    "resolution": qinvert.Resolution,
    "layers": qinvert.Layers,
    "force": qinvert.Force,
    "perturb": qinvert.Perturbation,
    "bootstrap": qinvert.Bootstrap,
    "seismicity": qinvert.Seismicity,
    "score": qinvert.Score,
    "ratio": qinvert.QRatio,
    "total_q": qinvert.TotalQ,
}


def small_run(**options):
    return invert(kappa_table(0, count=40), MODEL, layer_thickness_km=4, **options)


@pytest.fixture(scope="module")
def appraised():
    result = small_run()
    appraisals = [
        *qinvert.appraise(result),
        qinvert.score(result, result.q_model),
        qinvert.q_ratio(result, small_run(phase="P"), members=3),
        qinvert.total_q(result, c=0.01),
    ]
    return result, {found.name: found for found in appraisals}


@pytest.mark.parametrize("name", TYPES)
def test_the_values_of_a_summary_are_attributes(appraised, run, name):
    result, found = appraised[0], appraised[1][name]
    assert type(found) is TYPES[name]
    assert isinstance(found, qinvert.Appraisal)
    assert found.summary.values
    for attribute, value in found.summary.values.items():
        assert_array_equal(getattr(found, attribute), value)
    assert found.belongs_to(result)
    assert not found.belongs_to(run)
    assert pickle.loads(pickle.dumps(found)).summary.code == found.summary.code


@pytest.mark.parametrize("name", TYPES)
def test_an_appraisal_shows_itself(appraised, name):
    found = appraised[1][name]
    assert repr(found).startswith(f"{TYPES[name].__name__}(")
    assert len(repr(found)) < 200
    assert "<table>" in found._repr_html_()
    assert all(isinstance(table, qinvert.Table) for table in found.tables.values())
    pytest.importorskip("pandas")
    assert list(found.to_dataframe()) == list(found.table)


def test_one_that_cannot_be_made_is_plain_and_has_no_tables():
    result = invert(kappa_table(0, count=3), MODEL, layer_thickness_km=4)
    found = qinvert.appraise(result)[0]
    assert (type(found), found.name, found.tables) == (qinvert.Appraisal, "bounds", {})
    assert found.summary.code == "appraisal_not_available"
    assert "kappa_error_s" in found.summary
    assert "Not available" in found._repr_html_()
    with pytest.raises(InputError, match="no tables to draw"):
        qinvert.plot_appraisal(result, found)


@pytest.mark.parametrize(("name", "words"), [("mine", "no figure"), ("bounds", "another name")])
def test_a_users_own_appraisal_has_no_figure(run, name, words):
    own = qinvert.Appraisal(name, "Mine.", {name: {"value": np.ones(2)}})
    with pytest.raises(InputError, match=words):
        qinvert.plot_appraisal(run, own)
    plt.close("all")


def test_the_rays_of_a_stored_run_are_traced_once_and_only_if_needed(tmp_path, monkeypatch):
    qinvert.save_run(small_run(), tmp_path / "run", report=False)
    stored, made, operator = qinvert.read_run(tmp_path / "run"), [], Survey.operator
    monkeypatch.setattr(Survey, "operator", lambda *given: made.append(1) or operator(*given))
    qinvert.seismicity(stored)
    qinvert.total_q(stored, c=0.01)
    assert not made
    # The bounds and the forced and given models have cells of their own, so they are not counted.
    for test in (qinvert.resolution, qinvert.layers):
        test(stored)
    qinvert.bootstrap(stored, members=2)
    assert len(made) == 1


@pytest.mark.parametrize(
    ("columns", "call", "python", "flag"),
    [
        ({}, qinvert.total_q, "c=...", "--c"),
        ({"a0": 1.0}, qinvert.total_q, "same_source=True", "--same-source"),
        (
            {"a0": 1.0, "a0_unit": ["uncalibrated"] * 20, "station": list("AB") * 10},
            lambda result: qinvert.total_q(result, same_source=True),
            "station_terms=True",
            "--station-terms",
        ),
        (
            {"event": ["A"] * 20},
            lambda result: qinvert.bootstrap(result, by="event"),
            'by="row"',
            "--by row",
        ),
        ({}, lambda result: qinvert.perturb(result, lateral_km=9), 'rays="first"', "--rays first"),
    ],
)
def test_errors_name_the_option_as_the_user_would_type_it(columns, call, python, flag):
    result = invert(kappa_table(0, count=20) | columns, MODEL, rays="direct")
    with pytest.raises(InputError) as in_python:
        call(result)
    assert python in str(in_python.value)
    assert "--" not in str(in_python.value)
    with worded_for(command_line=True), pytest.raises(InputError, match=flag):
        call(result)


@pytest.mark.parametrize("name", TYPES)
def test_a_users_copy_is_drawn_if_its_tables_fit(appraised, name, tmp_path):
    result, found = appraised[0], appraised[1][name]
    plain = qinvert.Appraisal(name, "Mine.", found.tables, found.settings)
    assert has_figure(plain)
    save_appraisal_figure(result, plain, tmp_path)
    assert (tmp_path / "figures" / f"{name}.png").exists()
