import json

import pytest

import qinvert
from qinvert.workflows.workers import workers
from tests.synthetic import record, write_sac


@pytest.fixture
def records(tmp_path):
    """A flagged record, a rejected one, and a file that cannot be read."""
    folder = write_sac(
        record(0, 0.03, dist=None) + record(1, 0.03, noise=1.0), tmp_path / "records"
    )
    (folder / "empty").write_bytes(b"")
    return folder


def codes_and_values(measurement):
    notes = [*measurement.flags[0], *measurement.reasons]
    return [(note.code, note.values, str(note)) for note in notes]


def test_codes_survive_worker_processes(records):
    expected = codes_and_values(qinvert.measure(records))
    assert [code for code, _, _ in expected] == [
        "flag_no_distance",
        "record_file_unreadable",
        "band_all_in_noise",
    ]
    with workers(2) as executor:
        assert codes_and_values(qinvert.measure(records, executor=executor)) == expected


def test_codes_and_drawings_survive_the_journal(records, tmp_path):
    qinvert.measure(records, journal=tmp_path / "journal")
    resumed = qinvert.measure(records, journal=tmp_path / "journal")
    fresh = qinvert.measure(records)
    assert resumed.resumed == 3
    assert codes_and_values(resumed) == codes_and_values(fresh)
    for name, measurement in (("resumed", resumed), ("fresh", fresh)):
        qinvert.save_measurement(measurement, tmp_path / name)
    for file in ("report.html", "result.json", "kappa.csv", "rejected.csv"):
        assert (tmp_path / "resumed" / file).read_bytes() == (
            tmp_path / "fresh" / file
        ).read_bytes()


def test_a_journal_of_the_first_layout_is_measured_again(records, tmp_path):
    line = {"key": "0" * 32, "row": None, "reason": "noise: ...", "fsa": None, "view": {}}
    (tmp_path / "journal").write_text(json.dumps(line) + "\n")
    measurement = qinvert.measure(records, journal=tmp_path / "journal")
    assert (measurement.resumed, measurement.record_count) == (0, 3)
    assert measurement.warnings[0].code == "journal_results_discarded"
