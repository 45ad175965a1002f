import numpy as np
import pytest

import qinvert
from qinvert.report.run_summary import findings
from tests.synthetic import ANZA, kappa_table

MODEL = qinvert.read_velocity_model("hadley-kanamori")
NAMES = {"station": np.arange(400) % 16, "event": np.arange(400) // 16}
CODES = ("site_term_matters", "rows_cluster")


def warnings(table, **options):
    result = qinvert.invert(table, MODEL, **options)
    return [note for note in result.warnings if note.code in CODES]


@pytest.mark.parametrize("earth", [ANZA, ([0, 3], [30, 800]), ([0, 1], [20, 800]), ([0], [700])])
@pytest.mark.parametrize("noise", [0, 0.004, 0.015])
def test_clean_data_raise_no_alarm(earth, noise):
    assert not any(warnings(kappa_table(seed, earth, noise=noise) | NAMES) for seed in range(4))


def test_heavy_tails_alone_raise_no_alarm():
    tables = [kappa_table(seed, noise=0) | NAMES for seed in range(20)]
    for seed, table in enumerate(tables):
        table["kappa_s"] += 0.003 * np.random.default_rng(seed).standard_t(3, 400)
    assert not any(map(warnings, tables))


@pytest.mark.parametrize("options", [{}, {"station_terms": True}, {"penalty": "blocky"}])
def test_loss_at_the_sites_is_warned_of_with_its_size(options):
    table = kappa_table(0, ([0], [1000])) | NAMES
    (warning,) = warnings(table | {"kappa_s": table["kappa_s"] + 0.03}, **options)
    assert warning.values["site_s"] == pytest.approx(0.03, abs=0.002)
    assert 1 / warning.values["q_inverse_with"] == pytest.approx(1000, rel=0.2)


def test_a_large_table_is_checked_on_a_sample():
    table = kappa_table(0, ([0], [1000]), count=12_000)
    (warning,) = warnings(table | {"kappa_s": table["kappa_s"] + 0.02})
    assert warning.values["site_s"] == pytest.approx(0.02, abs=0.001)


@pytest.mark.parametrize(("column", "size"), [("station", 25), ("event", 16)])
def test_clustering_is_warned_of_with_its_design_effect(column, size):
    offsets_s = np.random.default_rng(0).standard_normal(400 // size)
    offsets_s = 0.004 * (offsets_s - offsets_s.mean()) / offsets_s.std(ddof=1)
    table = kappa_table(0) | NAMES
    table["kappa_s"] += offsets_s[NAMES[column]]
    (warning,) = warnings(table)
    assert (warning.values["by"], warning.values["sd_s"]) == (column, pytest.approx(0.004, rel=0.2))
    # The offsets are as large as the noise, so records of a group correlate by one half.
    assert warning.values["error_factor"] == pytest.approx(np.sqrt(1 + (size - 1) / 2), rel=0.12)
    assert bool(warnings(table, station_terms=True)) == (column == "event")
    assert not warnings(table, checks=False)


def test_with_clustering_the_tests_of_a_run_claim_no_level():
    table = kappa_table(0) | NAMES
    table["kappa_s"] += np.random.default_rng(0).normal(0, 0.005, 16)[NAMES["station"]]
    result = qinvert.invert(table, MODEL)
    assert "does not hold" in findings(result)[0]
    assert "posterior" in qinvert.bounds(result, [(0, 12)]).summary
