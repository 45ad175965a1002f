import errno
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info

import qinvert
from qinvert._parallel import as_finished, in_order
from qinvert.workflows.workers import workers
from tests.synthetic import kappa_table


def test_any_number_of_jobs_gives_the_same_files(cli, tmp_path, records):
    for jobs in (1, 3):
        assert (
            cli("measure", records, "--out", f"m{jobs}", "--no-report", "--jobs", jobs).status == 0
        )
        qinvert.save_run(qinvert.invert(kappa_table(0), "cus"), tmp_path / f"r{jobs}", report=False)
        for command in ("perturb", "bootstrap"):
            assert (
                cli(command, f"r{jobs}", "--members", 23, "--no-report", "--jobs", jobs).status == 0
            )
    for name in ("m{}/kappa.csv", "r{}/perturb.csv", "r{}/bootstrap.csv"):
        assert (tmp_path / name.format(1)).read_bytes() == (tmp_path / name.format(3)).read_bytes()


def most_threads(_):
    return max((pool["num_threads"] for pool in threadpool_info()), default=1)


def test_workers_use_one_blas_thread():
    with workers(2) as pool:
        assert in_order(most_threads, range(4), pool, None, 1) == [1] * 4


def exit_at_once(_):
    os._exit(1)


def test_a_worker_process_that_dies_gives_a_message():
    with pytest.raises(qinvert.InputError, match="A worker process died"), workers(2) as pool:
        in_order(exit_at_once, range(4), pool, None, 1)


BUSY_PARENT = """
import multiprocessing, sys, time
from qinvert.workflows.workers import workers

multiprocessing.set_start_method(sys.argv[1])
with workers(3) as pool:
    for _ in range(2):
        pool.submit(time.sleep, 600)
    pool.submit(abs, 0).result()
    print(*(worker.pid for worker in multiprocessing.active_children()), flush=True)
    time.sleep(600)
"""
PATIENCE_S = 60
"""Only a failing test waits this long."""


@pytest.mark.parametrize("start_method", multiprocessing.get_all_start_methods())
def test_busy_and_idle_workers_end_with_a_killed_parent(start_method):
    with subprocess.Popen(
        [sys.executable, "-c", BUSY_PARENT, start_method],
        cwd=Path(qinvert.__file__).parents[1],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as parent:
        worker_ids = [int(word) for word in parent.stdout.readline().split()]
        parent.kill()
        try:
            # Each worker shares the parent's output, which ends only when the last of them has.
            parent.communicate(timeout=PATIENCE_S)
        except subprocess.TimeoutExpired:
            for worker_id in worker_ids:
                os.kill(worker_id, signal.SIGTERM)
            raise
    assert len(worker_ids) == 3


@pytest.mark.parametrize(("platform", "started"), [("win32", 61), ("linux", 200)])
def test_windows_gets_no_more_workers_than_python_allows_there(monkeypatch, platform, started):
    sizes = []

    def pool(size, **_):
        sizes.append(size)
        return Executor()

    with monkeypatch.context() as patch:
        patch.setattr("qinvert.workflows.workers.ProcessPoolExecutor", pool)
        patch.setattr(sys, "platform", platform)
        with workers(200):
            assert sizes == [started]


def test_tasks_that_succeeded_are_handed_over_before_a_failure():
    class AtOnce(Executor):
        def submit(self, function, *args):
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(function, *args)

    handed_over = {}
    with pytest.raises(ZeroDivisionError):
        handed_over.update(as_finished(lambda item: 1 / item, range(20), AtOnce(), None, 1))
    assert sorted(handed_over) == list(range(1, 20))


@pytest.mark.parametrize("fault", [MemoryError(), OSError(errno.ENOMEM, "Cannot allocate memory")])
@pytest.mark.parametrize("place", ["inversion.reduced.nnls", "io.folders.runs.save_csv"])
def test_running_out_of_memory_gives_a_message(cli, examples, tmp_path, monkeypatch, fault, place):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(f"qinvert.{place}", fail)
    table = examples / "three-stations.csv"
    found = cli("invert", table, "--model", "cus", "--out", "run", "--no-report")
    assert found.status == 2
    assert "not enough memory" in found.err
    assert not list(tmp_path.iterdir())
