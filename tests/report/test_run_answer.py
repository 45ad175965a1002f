"""What a run says to quote, and which tests agree with that. The numbers here are made by hand."""

from dataclasses import replace
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qinvert
from qinvert import Note
from qinvert._notes import stored_note
from qinvert.io.folders.manifest import read_manifest
from qinvert.report.run_answer import answer_of
from qinvert.report.run_checks import checks_of
from tests.report.folders import STORED
from tests.synthetic import kappa_table

SOUND = {"clustered_by": [], "keeps_wrong_weights": False}


def posterior(*ranges, unmoved_km=(), r_hat=1.01):
    """An entry of result.json. A range is its top, its bottom, and the low, median and high Q."""
    rows = [
        {
            "top_km": top,
            "bottom_km": bottom,
            "q_inverse_low": 1 / high,
            "q_inverse": 1 / median,
            "q_inverse_high": 1 / low,
            "t_star_low_s": 0.03,
            "t_star_high_s": 0.04,
        }
        for top, bottom, low, median, high in ranges
    ]
    return {
        "ranges": rows,
        "findings": [],
        "shown": {"q": [str(each[3]) for each in ranges]},
        "unmoved_km": list(unmoved_km),
        "settings": {"level": 0.9, "kappa0_depth_km": 5},
        "r_hat": r_hat,
        "quotable": r_hat < 1.05,
        "spoilt": [] if r_hat < 1.05 else ["q", "kappa0"],
        "reasons": [],
        "warnings": [],
        "shown_stations": {},
        "effective_draws": 400,
        **dict.fromkeys(("kappa0_low_s", "kappa0_s", "kappa0_high_s"), 0.03),
    }


def entry(code, **values):
    """The words say the opposite of any verdict, since no rule may read them."""
    return {"summary": stored_note("It agrees, and does not agree.", code, values)}


def bounds(top, bottom, q_low, q_high, t_star_s=(0, inf)):
    ends = {"q_low": [q_low], "q_high": [q_high], "top_km": [top], "bottom_km": [bottom]}
    t_star = {"t_star_low_s": [t_star_s[0]], "t_star_high_s": [t_star_s[1]]}
    return entry("bounds_summary", confidence=0.95, **ends, **t_star, **SOUND)


def verdicts(result, window_check=None, **appraisals):
    manifest = {"appraisal": appraisals, "window_check": window_check or {}}
    checks = checks_of(result, manifest, answer_of(result, manifest))
    return {check.name: check.verdict.agrees for check in checks}


@pytest.fixture(scope="module")
def uniform():
    """Q is 500 at all depths, and a vertical ray takes 1 s through 3 km."""
    model = qinvert.VelocityModel([0], vs_km_s=[3.0])
    table = kappa_table(1, ([0], [500]), count=40, noise=1e-4, model=model)
    return qinvert.invert(table, model, layer_thickness_km=3, checks=False)


TWO_RANGES = posterior((0, 6, 100, 200, 400), (6, 12, 450, 500, 600))


@pytest.mark.parametrize(
    ("found", "agrees"),
    [
        (bounds(6, 12, 590, 900), True),
        (bounds(6, 12, 610, 900), True),  # within 2%
        (bounds(6, 12, 620, inf), False),
        (bounds(6, 12, 100, 430), False),
        (bounds(6, 11, 450, 600), None),  # the posterior has no such range
        (bounds(6, 12, 0, inf), None),  # it limits nothing
        (bounds(0, 6, 100, 400, t_star_s=(0, 0.01)), False),  # the same Q, but too little loss
        (bounds(0, 6, 20, 70, t_star_s=(0.03, 0.1)), True),  # its Q has the sites' loss in it
    ],
)
def test_bounds_agree_only_if_they_overlap_an_interval(uniform, found, agrees):
    assert verdicts(uniform, posterior=TWO_RANGES, bounds=found)["bounds"] is agrees


@pytest.mark.parametrize(("q_low", "q_high", "agrees"), [(40, 55, True), (70, 300, False)])
def test_a_forced_top_range_is_compared_by_its_t_star(uniform, q_low, q_high, agrees):
    """2 s through a Q of 50 to 67 give the posterior's t* of 0.03 to 0.04 s."""
    ends = {"top_km": 0, "bottom_km": 6, "q_low": q_low, "q_high": q_high}
    found = entry("force_summary", uniform_q_fits=True, **ends, **SOUND)
    assert verdicts(uniform, posterior=TWO_RANGES, force=found)["force"] is agrees


@given(low=st.floats(10, 1e4), width=st.floats(1, 100))
def test_without_a_posterior_bounds_agree_if_they_hold_the_answer(uniform, low, width):
    agrees = verdicts(uniform, bounds=bounds(3, 9, low, low * width))["bounds"]
    if low < 495 and low * width > 505:
        assert agrees is True
    if low > 520 or low * width < 480:
        assert agrees is False


def test_a_model_agrees_if_its_means_lie_in_every_interval(uniform):
    def layers(*q):
        return entry("layers_summary", top_km=[0, 3, 6], q=list(q), layer_count=3)

    # The mean of 1/100 and 0 is 1/200.
    found = verdicts(uniform, posterior=TWO_RANGES, layers=layers(100, inf, 500))
    assert (found["layers"], found["paper"]) == (True, False)
    assert verdicts(uniform, posterior=TWO_RANGES, layers=layers(200, 200, 700))["layers"] is False
    assert verdicts(uniform, layers=layers(100, inf, 500))["layers"] is False


@pytest.mark.parametrize(("shares", "agrees"), [([0.95], True), ([0.85], False), ([], None)])
def test_contrasts_agree_if_nine_models_in_ten_keep_them(result, shares, agrees):
    places = {"feature_top_km": [0] * len(shares), "feature_bottom_km": [6] * len(shares)}
    found = entry("perturb_summary", features=["low"] * len(shares), feature_share=shares, **places)
    assert result.structure_required
    assert verdicts(result, perturb=found)["perturb"] is agrees
    assert verdicts(result, perturb=found, posterior=TWO_RANGES)["perturb"] is None


def test_nothing_agrees_that_was_not_compared(uniform):
    not_checked = {"material": False, "summary": Note("later_arrivals_not_checked", reason="No")}
    failed = {"summary": Note("appraisal_not_available", reason="Too few rows")}
    found = verdicts(uniform, not_checked, bounds=failed, mine={"summary": "It agrees."})
    assert found == dict.fromkeys(["constant", "arrivals", "bounds", "mine"])

    folder = STORED / "appraised-run"
    released, manifest = qinvert.read_run(folder), read_manifest(folder, "run")
    checks = checks_of(released, manifest, answer_of(released, manifest))
    assert {check.name for check in checks} > set(manifest["appraisal"])
    assert "invert again" in answer_of(released, manifest).advice
    assert {check.verdict.text for check in checks} == {"not compared"}


def test_the_posterior_is_the_answer_unless_its_chains_have_not_settled(uniform):
    answer = answer_of(uniform, {"appraisal": {"posterior": TWO_RANGES}})
    assert answer.advice.startswith("Quote")
    precision, contrast = answer.resolved
    assert precision == "Q is known to within a factor of 2 over 0–6 km and 6–12 km."
    assert contrast.startswith("Q is lower over 0–6 km than over 6–12 km")

    unsettled = posterior((0, 6, 100, 200, 400), r_hat=1.06)
    assert answer_of(uniform, {"appraisal": {"posterior": unsettled}}).advice.startswith("Do not")
    assert verdicts(uniform, posterior=unsettled)["chains"] is False


@pytest.mark.parametrize(
    ("spoilt", "sound"),
    [
        (["q"], "the stations' κ0"),
        (["kappa0_of_named_stations"], "Q and the other stations' κ0"),
        (["q", "kappa0"], "the differences between the stations' κ0"),
    ],
)
def test_an_unquotable_posterior_gives_its_cause_and_what_still_holds(uniform, spoilt, sound):
    found = TWO_RANGES | {"quotable": False, "spoilt": spoilt, "shown_stations": {"station": ["A"]}}
    found |= {"reasons": ["code"], "warnings": ["The cause.", "Another warning."]}
    answer = answer_of(uniform, {"appraisal": {"posterior": found}})
    assert answer.advice == f"Do not quote these values. The cause. You may still quote {sound}."
    assert ("Q is lower" in " ".join(answer.resolved)) == ("q" not in spoilt)


def test_a_posterior_from_a_release_is_to_be_computed_again():
    folder = STORED / "posterior-run"
    answer = answer_of(qinvert.read_run(folder), read_manifest(folder, "run"))
    assert (answer.may_be_quoted, answer.is_posterior) == (False, True)
    assert "Compute it again" in answer.advice


def test_a_range_that_is_the_priors_is_marked_and_not_compared(uniform):
    found = posterior((0, 6, 400, 500, 600), (6, 12, 700, 900, 5000), unmoved_km=[[8, 40]])
    answer = answer_of(uniform, {"appraisal": {"posterior": found}})
    assert answer.table["Q is from"] == ["the data", "the prior"]
    precision, from_prior = answer.resolved
    assert precision == "Q is known to within a factor of 1.3 over 0–6 km."  # 500 / 400, rounded up
    assert from_prior.startswith("Over 6–12 km, Q is mostly the prior's")
    assert verdicts(uniform, posterior=found, bounds=bounds(6, 12, 700, 900))["bounds"] is None


def test_without_a_posterior_only_what_the_data_need_may_be_quoted(uniform, result):
    constant = answer_of(uniform, {"appraisal": {}})
    assert constant.may_be_quoted
    assert [float(q) for q in constant.table["q"]] == pytest.approx([500], rel=0.01)
    assert len(answer_of(result, {"appraisal": {}}).table["q"]) == 4

    clustered = Note("rows_cluster", by="station", sd_s=0.01, error_factor=3)
    for changes in (
        {"converged": False},
        {"constant_q": inf},
        {"warnings": (clustered,)},
        {"warnings": (Note("few_records", records=4),)},
    ):
        doubtful = replace(uniform, **changes)
        assert answer_of(doubtful, {"appraisal": {}}).advice.startswith("Do not quote")
    assert not answer_of(uniform, {"appraisal": {}, "window_check": {"material": 1}}).may_be_quoted
