import os
import signal
import socket
import subprocess
import sys

import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info

import qinvert
from qinvert._parallel import in_order
from qinvert.workflows.workers import workers
from tests.synthetic import kappa_table, record, write_sac


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for seed in range(60):
        write_sac(record(seed, 0.03), folder)
    return folder


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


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


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes, on loopback."""
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [
        "worker",
        address,
        "--nthreads",
        "1",
        "--no-nanny",
        "--local-directory",
        str(tmp_path),
    ]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *words, *local], stderr=subprocess.DEVNULL)
        for words in (["scheduler", "--port", str(port)], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_killed_worker_loses_and_doubles_nothing(cluster, records, cli, tmp_path):
    address, (victim, _) = cluster
    result, seen = qinvert.invert(kappa_table(0), "anza"), []

    def kill_midway(done, total):
        seen.append(done)
        if len(seen) == 2:
            os.kill(victim.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    with workers(scheduler=address) as executor:
        found = qinvert.perturb(result, members=100, executor=executor, progress=kill_midway)
    assert victim.wait(10) != 0
    assert seen == list(range(5, 101, 5))
    assert_array_equal(
        found.table["q_inverse"], qinvert.perturb(result, members=100).table["q_inverse"]
    )
    for name, extra in (("there", ["--scheduler", address]), ("here", [])):
        assert cli("measure", records, "--out", name, "--no-report", *extra).status == 0
    assert (tmp_path / "there/kappa.csv").read_bytes() == (tmp_path / "here/kappa.csv").read_bytes()


def test_the_posterior_is_the_same_on_a_cluster(cli, cluster, tmp_path):
    result = qinvert.invert(kappa_table(0, count=30), {"top_km": [0], "vs_km_s": [3.5]})
    for name, extra in (("there", ["--scheduler", cluster[0]]), ("here", [])):
        qinvert.save_run(result, tmp_path / name, report=False)
        assert cli("posterior", name, "--draws", 100, "--no-report", *extra).status == 0
    there, here = (tmp_path / name / "posterior.csv" for name in ("there", "here"))
    assert there.read_bytes() == here.read_bytes()


def test_an_unreachable_scheduler_is_a_clear_error(cli, records, monkeypatch):
    pytest.importorskip("distributed", reason="the cluster extra is not installed")
    monkeypatch.setattr("qinvert.workflows.workers.CONNECT_S", 1)
    found = cli("measure", records, "--out", "out", "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert found.status == 2
    assert "Cannot reach a Dask scheduler" in found.err
