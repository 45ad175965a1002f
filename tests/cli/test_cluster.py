"""Work on a real Dask scheduler and workers, which these tests start on loopback and kill."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from time import monotonic, sleep

import pytest
from numpy.testing import assert_array_equal

import qinvert
from qinvert import InputError
from qinvert._parallel import in_order
from qinvert.io.folders.journal import Journal
from qinvert.workflows.workers import workers
from tests.report.folders import contents
from tests.synthetic import kappa_table

# Where the checks are run for a release, a missing Dask is a failure.
if not find_spec("distributed") and not os.environ.get("QINVERT_NEEDS_CLUSTER"):
    pytest.skip("the cluster extra is not installed", allow_module_level=True)

LONGEST_WAIT_S = 120
"""Only a failing test waits this long. A cluster ends itself after it, should pytest be killed."""
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Cluster:
    def __init__(self, folder, stack):
        self.address, self.folder, self.stack = free_address(), folder, stack
        port = self.address.rpartition(":")[2]
        self.scheduler = self.dask("scheduler", "--port", port, "--idle-timeout", LONGEST_WAIT_S)
        self.workers = []

    def start(self, *words, **options):
        """A Python process that is killed when the cluster ends."""
        process = subprocess.Popen([sys.executable, *map(str, words)], **options)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def dask(self, *words):
        return self.start("-m", "dask", *words, *ON_LOOPBACK, stderr=subprocess.DEVNULL)

    def add_worker(self):
        options = ["--nthreads", 1, "--no-nanny", "--death-timeout", LONGEST_WAIT_S]
        self.workers.append(
            self.dask("worker", self.address, *options, "--local-directory", self.folder)
        )

    def wait_for_workers(self, count):
        from distributed import Client

        deadline = monotonic() + LONGEST_WAIT_S
        with Client(self.address, timeout=LONGEST_WAIT_S, set_as_default=False) as client:
            while len(client.nthreads()) != count:
                assert monotonic() < deadline
                sleep(0.05)


@contextmanager
def started_cluster(folder, worker_count):
    with ExitStack() as stack:
        cluster = Cluster(folder, stack)
        for _ in range(worker_count):
            cluster.add_worker()
        cluster.wait_for_workers(worker_count)
        yield cluster


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and one worker, for a test that kills them."""
    with started_cluster(tmp_path_factory.mktemp("dask"), worker_count=1) as cluster:
        yield cluster


@pytest.fixture
def one_task_at_a_time(monkeypatch):
    """Then some work is sure to be left when the first of it is finished."""
    monkeypatch.setattr("qinvert._parallel.CHUNKS_IN_FLIGHT", 1)


def kill(process):
    process.kill()
    process.wait()


def test_results_are_the_same_on_a_cluster_even_if_a_worker_dies(
    cli, records, tmp_path, quick_posterior
):
    result, seen = qinvert.invert(kappa_table(0), "anza"), []
    small = qinvert.invert(kappa_table(0, count=30), {"top_km": [0], "vs_km_s": [3.5]})
    with started_cluster(tmp_path, worker_count=2) as cluster:

        def kill_midway(done, total):
            seen.append(done)
            if len(seen) == 2:
                kill(cluster.workers[0])

        with workers(scheduler=cluster.address) as executor:
            found = qinvert.perturb(result, members=100, executor=executor, progress=kill_midway)
        for name, extra in (("there", ["--scheduler", cluster.address]), ("here", [])):
            assert cli("measure", records, "--out", f"{name}/m", "--no-report", *extra).status == 0
            qinvert.save_run(small, tmp_path / name / "r", report=False)
            assert cli("posterior", f"{name}/r", "--draws", 100, "--no-report", *extra).status == 0
    assert seen == list(range(5, 101, 5))
    assert_array_equal(
        found.table["q_inverse"], qinvert.perturb(result, members=100).table["q_inverse"]
    )
    for file in ("m/kappa.csv", "r/posterior.csv"):
        assert (tmp_path / "there" / file).read_bytes() == (tmp_path / "here" / file).read_bytes()


@pytest.mark.usefixtures("one_task_at_a_time")
@pytest.mark.parametrize(
    ("victim", "message"),
    [("worker", "lost its last worker, and no other joined within 1 s"), ("scheduler", "stopped")],
)
def test_a_measurement_stops_with_its_cluster_and_resumes(
    cli, cluster, records, tmp_path, monkeypatch, victim, message
):
    monkeypatch.setattr("qinvert.workflows.workers.WORKER_WAIT_S", 1)
    add, kept = Journal.add, []

    def add_and_kill(*args):
        kill(cluster.scheduler if victim == "scheduler" else cluster.workers[0])
        kept.append(add(*args))
        return kept[-1]

    line = ["measure", records, "--no-report", "--out"]
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "add", add_and_kill)
        stopped = cli(*line, "out", "--scheduler", cluster.address)
    assert stopped.status == 2
    assert message in stopped.err
    assert "version" not in stopped.err
    assert [path.name for path in tmp_path.iterdir()] == [".out.resume"]

    resumed = cli(*line, "out")
    assert 0 < len(kept) < 60
    assert f"{len(kept)} records" in resumed.err
    assert cli(*line, "fresh").status == 0
    assert (tmp_path / "out/kappa.csv").read_bytes() == (tmp_path / "fresh/kappa.csv").read_bytes()


def test_a_command_whose_scheduler_dies_prints_one_message(cluster, result, tmp_path):
    qinvert.save_run(result, tmp_path / "run", report=False)
    before = contents(tmp_path)
    words = ["perturb", tmp_path / "run", "--members", 10_000, "--scheduler", cluster.address]
    command = cluster.start("-m", "qinvert", *words, stderr=subprocess.PIPE, encoding="utf-8")
    with ThreadPoolExecutor(1) as thread, ExitStack() as stack:
        stack.callback(command.kill)  # which also ends the thread's wait
        thread.submit(command.stderr.read, 1).result(LONGEST_WAIT_S)  # the progress bar has begun
        kill(cluster.scheduler)
        printed = thread.submit(command.stderr.read).result(LONGEST_WAIT_S)
        assert command.wait(LONGEST_WAIT_S) == 2
    (message,) = (line for line in printed.splitlines() if line.strip() and "perturb:" not in line)
    assert f"The scheduler at {cluster.address} has stopped" in message
    assert contents(tmp_path) == before


@pytest.mark.usefixtures("one_task_at_a_time")
def test_a_worker_that_joins_in_time_finishes_the_work(cluster, monkeypatch):
    monkeypatch.setattr("qinvert.workflows.workers.WORKER_WAIT_S", LONGEST_WAIT_S)

    def replace_worker(done, total):
        if done == 1:
            kill(cluster.workers[0])
            cluster.add_worker()

    with workers(scheduler=cluster.address) as executor:
        assert in_order(abs, [-1, -2, -3], executor, replace_worker, 1) == [1, 2, 3]


def test_each_fault_of_a_running_cluster_is_named(cluster, monkeypatch):
    def run(function=abs, progress=None):
        with workers(scheduler=cluster.address) as executor:
            return in_order(function, [-1, -2], executor, progress, 1)

    with monkeypatch.context() as patch:
        patch.setattr("qinvert.workflows.workers.__version__", "99.0")
        with pytest.raises(InputError, match=r"A worker has version .* needs qinvert 99\.0"):
            run()
    with pytest.raises(ValueError, match="negative count"):  # the task's own, and not the cluster's
        run(bytes)
    assert run() == [1, 2]

    kill(cluster.workers[0])
    cluster.wait_for_workers(0)
    monkeypatch.setattr("qinvert.workflows.workers.WORKER_WAIT_S", 0.2)
    with pytest.raises(InputError, match="has no workers"):
        run()


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot suspend a process by a signal")
def test_a_scheduler_that_falls_silent_is_given_up(cluster, monkeypatch):
    monkeypatch.setattr("qinvert.workflows.workers.SILENCE_S", 2)
    with (
        pytest.raises(InputError, match="has not answered for 2 s"),
        workers(scheduler=cluster.address) as executor,
    ):
        cluster.scheduler.send_signal(signal.SIGSTOP)
        in_order(abs, [-1], executor, None, 1)


def test_an_unreachable_scheduler_is_a_clear_error(cli, records, monkeypatch):
    monkeypatch.setattr("qinvert.workflows.workers.CONNECT_S", 1)
    found = cli("measure", records, "--out", "out", "--scheduler", free_address())
    assert found.status == 2
    assert "Cannot reach a Dask scheduler" in found.err
