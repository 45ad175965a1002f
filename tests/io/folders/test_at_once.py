"""Commands that work on one folder at the same time."""

import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

import qinvert
from qinvert import InputError
from qinvert.io.folders import runs
from qinvert.io.folders.exchange import locked
from qinvert.io.folders.journal import claimed_journal, open_journal
from qinvert.io.folders.manifest import read_manifest, write_manifest
from qinvert.io.folders.staging import new_folder
from tests.report.folders import contents, manifest_of, page_of
from tests.synthetic import kappa_table

LONGEST_WAIT_S = 120
"""Only a failing test waits this long."""


@pytest.fixture
def run(result, tmp_path):
    qinvert.save_run(result, tmp_path / "run", report=False)
    return tmp_path / "run"


@pytest.fixture(scope="module")
def other():
    return qinvert.invert(kappa_table(5, count=60), "cus", layer_thickness_km=5, checks=False)


@contextmanager
def held_by_another_thread(lock):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(lock.__enter__).result()
        try:
            yield
        finally:
            thread.submit(lock.__exit__, None, None, None).result()


def test_commands_at_once_all_end_up_in_the_run_and_its_report(run):
    lines = ["perturb --members 20", "bootstrap --members 20", "seismicity"]
    with ExitStack() as stack:
        commands = []
        for line in lines:
            words = [sys.executable, "-m", "qinvert", *line.split(), run]
            commands.append(stack.enter_context(subprocess.Popen(words, stdout=subprocess.DEVNULL)))
            stack.callback(commands[-1].kill)
        assert [command.wait(LONGEST_WAIT_S) for command in commands] == [0, 0, 0]
    manifest = manifest_of(run)
    assert set(manifest["appraisal"]) == {"perturb", "bootstrap", "seismicity"}
    assert all(entry["summary"] in page_of(run) for entry in manifest["appraisal"].values())
    assert sorted(path.as_posix() for path in contents(run)) == manifest["files"]
    assert list(run.parent.iterdir()) == [run]


@pytest.mark.parametrize("pool_kind", [ProcessPoolExecutor, ThreadPoolExecutor])
def test_a_crowd_of_writers_and_readers_loses_nothing(result, run, pool_kind):
    names = [f"mine_{number}" for number in range(24)]
    with pool_kind(6) as pool:
        tasks = []
        for name in names:
            appraisal = qinvert.Appraisal(name, "Mine.", {name: {"value": [1]}})
            tasks.append(pool.submit(qinvert.add_appraisal, run, appraisal, report=False))
            tasks.append(pool.submit(read_manifest, run, "run"))
        for task in tasks:
            task.result()
    assert sorted(manifest_of(run)["appraisal"]) == sorted(names)
    assert not list(run.parent.rglob(".*"))


@pytest.mark.parametrize(
    ("line", "module"),
    [("perturb --members 5", "appraisals.ensembles"), ("posterior --draws 100", "posterior")],
)
def test_a_run_that_is_replaced_meanwhile_gets_nothing(
    cli, other, tmp_path, monkeypatch, quick_posterior, line, module
):
    name, run = line.split()[0], tmp_path / "run"
    first = qinvert.invert(kappa_table(0, count=20), {"top_km": [0], "vs_km_s": [3.5]})
    qinvert.save_run(first, run, report=False)
    appraise = getattr(qinvert, name)

    def overwritten_midway(*args, **kwargs):
        qinvert.save_run(other, run, report=False, overwrite=True)
        return appraise(*args, **kwargs)

    monkeypatch.setattr(f"qinvert.workflows.{module}.{name}", overwritten_midway)
    found = cli(*line.split(), run, "--no-report")
    assert found.status == 2
    assert "replaced meanwhile" in found.err
    assert manifest_of(run)["appraisal"] == {}
    assert not (run / f"{name}.csv").exists()


def test_a_run_with_the_same_q_but_other_stations_is_another_run(tmp_path):
    table = kappa_table(0, count=12)
    first, second = (
        qinvert.invert(table | {"station": list(names)}, "cus", checks=False)
        for names in ("AAAAAABBBBBB", "ABABABABABAB")
    )
    qinvert.save_run(second, tmp_path, report=False)
    with pytest.raises(InputError, match="not that of the run"):
        qinvert.add_appraisal(tmp_path, qinvert.seismicity(first), result=first, report=False)


def test_a_reader_never_gets_parts_of_two_runs(other, run, monkeypatch):
    read_table, replacements = runs.read_stored_table, [other]

    def replaced_midway(*args, **kwargs):
        if replacements:
            qinvert.save_run(replacements.pop(), run, report=False, overwrite=True)
        return read_table(*args, **kwargs)

    monkeypatch.setattr(runs, "read_stored_table", replaced_midway)
    assert qinvert.seismicity(other).belongs_to(qinvert.read_run(run))


@pytest.mark.parametrize("kind", ["run", "measurement", "borehole", "scaling"])
@pytest.mark.parametrize("overwrite", [False, True])
def test_writers_of_one_new_folder_never_mix_their_files(tmp_path, kind, overwrite):
    all_staged = threading.Barrier(4, timeout=LONGEST_WAIT_S)

    def write(number):
        with new_folder(tmp_path / "out", kind, overwrite) as folder:
            (folder / f"{number}.csv").touch()
            write_manifest(folder, kind, {"writer": number})
            all_staged.wait()

    with ThreadPoolExecutor(4) as pool:
        errors = [task.exception() for task in [pool.submit(write, number) for number in range(4)]]
    refusals = [str(error) for error in errors if error]
    assert len(refusals) == (0 if overwrite else 3)
    assert all("is not empty" in refusal for refusal in refusals)
    winner = manifest_of(tmp_path / "out")["writer"]
    assert {path.name for path in tmp_path.rglob("*")} == {"out", f"{winner}.csv", "result.json"}


def test_a_lock_that_is_kept_too_long_gives_a_message(result, run, monkeypatch):
    with held_by_another_thread(locked(run)):
        monkeypatch.setattr("qinvert.io.folders.exchange.LOCK_WAIT_S", 0.1)
        assert qinvert.read_run(run).count == result.count
        with pytest.raises(InputError, match=r"had not finished after 0\.1 s"):
            qinvert.add_appraisal(run, qinvert.seismicity(result), report=False)


def test_overwriting_waits_for_a_command_on_a_stations_run(result, tmp_path, monkeypatch):
    options = {"stations": {"A": result}, "report": False, "overwrite": True}
    qinvert.save_run(result, tmp_path, **options)
    with held_by_another_thread(locked(tmp_path / "stations/A")):
        monkeypatch.setattr("qinvert.io.folders.exchange.LOCK_WAIT_S", 0.1)
        with pytest.raises(InputError, match=r"writing in .*stations.A"):
            qinvert.save_run(result, tmp_path, **options)


@pytest.mark.skipif(os.name != "posix", reason="only there are locks taken with flock")
def test_a_disk_without_locks_still_keeps_commands_apart(result, run, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    test_a_lock_that_is_kept_too_long_gives_a_message(result, run, monkeypatch)
    qinvert.add_appraisal(run, qinvert.seismicity(result), report=False)
    assert not list(run.parent.rglob(".*"))


def test_two_measurements_do_not_share_a_journal(tmp_path, monkeypatch):
    monkeypatch.setattr("qinvert.io.folders.journal.JOURNAL_WAIT_S", 0)
    journal = tmp_path / ".out.resume"
    with (
        held_by_another_thread(open_journal(journal, set())),
        pytest.raises(InputError, match="Another command is measuring"),
        open_journal(journal, set()),
    ):
        pass
    with claimed_journal(journal), open_journal(journal, set()) as opened:
        assert not opened.finished
    assert list(tmp_path.iterdir()) == [journal]
