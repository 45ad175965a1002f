"""A package that cannot be imported stops the work. It is never blamed on the records."""

import os
import subprocess
import sys

import obspy
import pytest
from obspy.core.inventory import Response

import qinvert
from qinvert.io.records import obspy_traces
from tests.faults import inventory, seismometer
from tests.synthetic import record

FAILURES = {
    "import pkg_resources_of_old": "No module named 'pkg_resources_of_old'",
    "raise AttributeError('np.float_ was removed')": "AttributeError: np.float_ was removed",
    "raise ValueError('dtype size changed')": "ValueError: dtype size changed",
}


@pytest.fixture
def records(tmp_path):
    folder = tmp_path / "records"
    folder.mkdir()
    stream = record(0, 0.03)
    for trace in stream:
        trace.data = (1e5 * trace.data).astype("i4")
    stream.write(str(folder / "record.mseed"), format="MSEED")
    stations = inventory(seismometer(120)[0], ("HNE", "HNN"))
    stations.write(str(folder / "stations.xml"), format="STATIONXML")
    return folder


@pytest.mark.parametrize(
    "command", ["measure records", "measure records --jobs 2", "site borehole records"]
)
def test_a_command_stops_with_one_message_and_writes_nothing(tmp_path, records, command):
    (records / "stations.xml").unlink()
    (tmp_path / "broken" / "obspy").mkdir(parents=True)
    (tmp_path / "broken" / "obspy" / "__init__.py").write_text("import pkg_resources_of_old")
    path = os.pathsep.join([str(tmp_path / "broken"), *sys.path])
    done = subprocess.run(
        [sys.executable, "-m", "qinvert", *command.split(), "--out", "out"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    (message,) = done.stderr.splitlines()
    assert "installation is broken" in message and "pkg_resources_of_old" in message
    assert sorted(each.name for each in tmp_path.iterdir()) == ["broken", "records"]


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (obspy_traces, "_plugin"),
        (obspy, "read_inventory"),
        (Response, "get_evalresp_response_for_frequencies"),
    ],
)
def test_an_import_within_a_reader(tmp_path, records, monkeypatch, owner, name, failure):
    (tmp_path / "late_import.py").write_text(failure)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(owner, name, lambda *_, **__: __import__("late_import"))
    for function in (qinvert.measure, qinvert.analyse_borehole):
        with pytest.raises(qinvert.InputError, match=f"broken.*late_import.*{FAILURES[failure]}"):
            function(records)


def test_a_damaged_file_is_still_only_unreadable(records):
    (records / "cut.mseed").write_bytes((records / "record.mseed").read_bytes()[:100])
    assert qinvert.measure(records).rejected_counts == {"unreadable": 1}
