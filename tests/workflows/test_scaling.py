import numpy as np
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert import InputError, Table, fit_scaling, predict_scaling
from qinvert._notes import with_code
from tests.report.folders import edit_manifest


@pytest.fixture(scope="module")
def kamchatka(examples):
    return fit_scaling(examples / "kamchatka.csv")


def test_measure_writes_a_table_that_can_be_fitted(cli, tmp_path):
    from tests.synthetic import record, write_sac

    for seed in range(8):
        stream = record(seed, 0.02, mag=5 + seed / 7)
        for trace in stream:
            trace.data *= 10 ** (0.6 * seed / 7)
        write_sac(stream, tmp_path / "records")
    assert (
        cli(
            "measure", "records", "--unit", "cm", "--fsa", "5,10", "--out", "m", "--no-report"
        ).status
        == 0
    )
    assert_allclose(fit_scaling(tmp_path / "m/spectra.csv").coefficients["beta1"], 0.6, atol=0.15)


def test_a_stored_fit_is_taken_by_its_path(kamchatka, tmp_path):
    qinvert.save_scaling(kamchatka, tmp_path / "fit", report=False)
    stored, direct = (predict_scaling(fit, 6).table for fit in (tmp_path / "fit", kamchatka))
    assert_allclose(stored["fsa_cm_s"], direct["fsa_cm_s"])


def test_a_stored_fit_without_a_column_is_refused(kamchatka, tmp_path):
    qinvert.save_scaling(kamchatka, tmp_path / "fit", report=False)
    file = tmp_path / "fit" / "coefficients.csv"
    file.write_text(file.read_text().replace("sigma", "scatter"))
    with pytest.raises(InputError, match="no column sigma"):
        qinvert.read_scaling(tmp_path / "fit")


def test_a_fit_and_its_prediction_show_themselves(kamchatka):
    assert all(isinstance(table, Table) for table in kamchatka.tables.values())
    assert "Q0 = 250 was assumed" in kamchatka._repr_html_()
    assert kamchatka.to_dataframe()["beta1"].tolist() == kamchatka.coefficients["beta1"].tolist()
    prediction = predict_scaling(kamchatka, [6, 9], 500)
    assert [warning.code for warning in prediction.warnings][:2] == [
        "scaling_mw_extrapolated",
        "scaling_distance_extrapolated",
    ]
    assert "extrapolation" in prediction._repr_html_()
    assert len(prediction.to_dataframe()) == 14


@pytest.mark.parametrize("blank", ["", " "])
@pytest.mark.parametrize("depths", [{}, {"receiver_depth_km": 0.0}])
def test_each_record_without_a_station_is_its_own(blank, depths):
    """Six events, each with two components at three distances."""
    event, place = np.repeat(np.arange(6), 6), np.tile([0, 0, 1, 1, 2, 2], 6)
    table = depths | {
        "event": event,
        "mw": 5 + event / 2,
        "hypocentral_km": 40.0 + 50 * place + event,
        "fsa_1": 10 ** np.random.default_rng(0).normal(event / 3, 0.1),
    }
    named = fit_scaling(table | {"station": place})
    unnamed = fit_scaling(table | {"station": blank})
    assert len(unnamed.tables["reduced"]["residual"]) == 18
    assert_allclose(*(np.sort(fit.tables["reduced"]["residual"]) for fit in (unnamed, named)))
    (note,) = with_code(unnamed.assumptions, "blank_names")
    assert note.values == {"column": "station", "rows": 36}


@pytest.mark.parametrize("published", ["table4", "table6"])
def test_a_published_scaling_reads_back_as_itself(published, tmp_path):
    scaling = qinvert.published_scaling(published)
    qinvert.save_scaling(scaling, tmp_path)
    stored, direct = (predict_scaling(fit, [5, 6.5]).table for fit in (tmp_path, scaling))
    assert_allclose(stored["fsa_cm_s"], direct["fsa_cm_s"], rtol=1e-12)


def test_damaged_levels_are_refused(tmp_path):
    qinvert.save_scaling(qinvert.published_scaling("table6"), tmp_path)
    edit_manifest(tmp_path, levels={"mw": [5, 6], "log10_fsa_cm_s": [[0.1], [0.2]]})
    with pytest.raises(InputError, match="damaged"):
        qinvert.read_scaling(tmp_path)
