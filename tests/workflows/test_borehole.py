import numpy as np
import pytest

import qinvert
from qinvert import InputError, VelocityModel, analyse_borehole
from qinvert._notes import with_code
from qinvert.site.delay import first_pulse
from qinvert.spectra.record import Rejected
from tests.synthetic import borehole_pair as pair
from tests.synthetic import write_sac

GUESS = VelocityModel([0, 0.06], vs_km_s=[0.3, 1.5], density_g_cm3=[2, 2.4], qs=[40, np.inf])


def test_what_is_refused():
    with pytest.raises(InputError, match="do not overlap"):
        analyse_borehole(pair(0, 0)[:2], pair(1, 0)[2:])
    with pytest.raises(InputError, match="two sensor depths"):
        analyse_borehole(pair(0, 0)[:2])
    with pytest.raises(InputError, match=r"profile=\.\.\."):
        analyse_borehole(pair(0, 0), fit_q=[[1]])
    with pytest.raises(InputError, match="from 1 to 1"):
        analyse_borehole(pair(0, 0), profile=GUESS, fit_q=[[2]])


def test_a_fitted_profile_feeds_the_inversion(cli, tmp_path, examples):
    write_sac(pair(0, 10), tmp_path / "records")
    (tmp_path / "log.csv").write_text("top_m,vs_m_s,qs\n0,300,40\n60,1500,100\n")
    assert (
        cli(
            "site", "borehole", "records", "--profile", "log.csv", "--fit-q", 1, "--out", "site"
        ).status
        == 0
    )
    run = cli(
        "invert",
        examples / "san-fernando.csv",
        "--model",
        "northridge",
        "--shallow",
        "site/profile.csv",
        "--out",
        "run",
        "--no-report",
    )
    assert run.status == 0
    assert qinvert.read_run(tmp_path / "run").q_model.q[0] == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize(("station", "depth"), [("NGNH31", 0.2175), ("NGNH35", 0.105)])
def test_kiknet_pairs_need_no_profile(shared, cli, tmp_path, station, depth):
    found = cli(
        "site",
        "borehole",
        shared / "records/kiknet",
        "--station",
        station,
        "--out",
        "out",
        "--json",
    ).json
    assert found["depth_km"] == pytest.approx(depth)
    assert found["peak_amplification"] > 1
    assert (tmp_path / "out/report.html").exists()


def test_the_command_line_is_told_the_flag(cli, tmp_path):
    write_sac(pair(0, 10), tmp_path / "records")
    assert "--profile" in cli("site", "borehole", "records", "--fit-q", 1, "--out", "site").err


def test_an_analysis_shows_itself():
    found = analyse_borehole(pair(0, 70) + pair(1, 70), profile=GUESS, fit_q=[[1]])
    assert "event_count=2" in repr(found)
    assert "The fitted Q of layers 1" in found._repr_html_()
    assert found.to_dataframe()["lag_s"].tolist() == found.tables["events"]["lag_s"].tolist()
    assert all(isinstance(table, qinvert.Table) for table in found.tables.values())
    assert all(isinstance(note, qinvert.Note) for note in found.assumptions + found.warnings)


def test_an_event_without_a_delay_in_the_common_frame_is_left_out(monkeypatch):
    records, alone = pair(0, 10) + pair(1, 20), analyse_borehole(pair(0, 10))
    good_event = alone.tables["events"]["event"][0]

    def only_of_the_good_event(rotated, depth_km):
        if rotated.facts.event != good_event:
            raise Rejected(qinvert.Note("borehole_no_delay", kind="no delay"))
        return first_pulse(rotated, depth_km)

    monkeypatch.setattr("qinvert.site.analysis.first_pulse", only_of_the_good_event)
    found = analyse_borehole(records)
    assert len(with_code(found.warnings, "borehole_event_left_out")) == 1
    assert found.orientation_deg == alone.orientation_deg
    assert found.travel_time_s == alone.travel_time_s
    with pytest.raises(InputError, match=r"No pair of records can be used.*no delay"):
        analyse_borehole(pair(1, 20))
