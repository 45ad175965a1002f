import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, QModel, invert
from tests.synthetic import kappa_table

MODEL = "hadley-kanamori"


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


def test_a_ratio_belongs_to_both_of_its_runs(run):
    s_run, p_run = (invert(kappa_table(1, count=40), MODEL, phase=phase) for phase in "SP")
    for pair in ((s_run, p_run), (p_run, s_run)):
        found = qinvert.q_ratio(*pair, members=2)
        assert found.run_fingerprint == qinvert.seismicity(pair[0]).run_fingerprint
        assert [found.belongs_to(each) for each in (s_run, p_run, run)] == [True, True, False]


def test_an_infinite_ratio_is_shown_by_its_sign():
    ratios = {"ratio": [1.5], "ratio_p05": [0.8], "ratio_p95": [float("inf")]}
    summary = qinvert.Note("q_ratio_summary", top_km=[0], bottom_km=[5], **ratios)
    assert "1.5 (0.8 to ∞)" in summary
