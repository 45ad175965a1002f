"""Run what the manual and the help show."""

import re
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import click
import pytest

import qinvert
from qinvert.cli import qinvert as top
from qinvert.io.tables.roles import OBSERVATIONS

ROOT = Path(__file__).parents[1]
PAGES = [
    "README.md",
    "CONTRIBUTING.md",
    "examples/README.md",
    *sorted(page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")),
]


def read(page):
    return (ROOT / page).read_text("utf-8")


@pytest.fixture
def shell(cli, script, tmp_path, quick_posterior):
    """Run a line as a user would, in a folder that has the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    started = []

    def run(line):
        program, *words = shlex.split(line.replace("8786", port))
        if program == "qinvert":
            done = cli(*words)
            assert done.status == 0, f"{line}\n{done.err}"
            assert done.out
        elif program == "dask":
            pytest.importorskip("distributed", reason="the cluster extra is not installed")
            command = [sys.executable, "-m", "dask", *words[:-1]]
            started.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            if words[0] == "worker":
                from distributed import Client

                with Client(words[1], timeout=60, set_as_default=False) as client:
                    client.wait_for_workers(1, timeout=60)
        elif words[0] == "run.py":  # it installs, so CI runs it for real
            assert line in read(".ci/run").splitlines()
        elif words[0] == "-m":
            assert subprocess.run([sys.executable, *words], cwd=ROOT, check=False).returncode == 0
        else:
            assert script(Path(words[0]).stem)

    yield run
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in read(page)])
def test_the_commands_of_a_page_run(page, shell):
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", read(page), re.S | re.M):
        assert language in ("sh", "python", "text")
        if language == "python":
            exec(block, {})
        elif language == "sh":
            for line in block.splitlines():
                shell(line)


def test_every_help_has_an_example_that_runs(shell):
    def leaves(command):
        if not isinstance(command, click.Group):
            return [command]
        return [leaf for inner in command.commands.values() for leaf in leaves(inner)]

    for name in "anza", "records_to_q", "mcgee_creek":
        shell(f"python examples/{name}.py")
    for command in leaves(top):
        lines = re.findall(r"qinvert .*", command.epilog)
        assert lines, command.name
        for line in lines:
            assert command.name in line
            shell(line)


def anchor_of(heading):
    """GitHub and the site both drop a heading's punctuation."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        target = (ROOT / page).parent / (path or Path(page).name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [anchor_of(heading) for heading in headings]
    assert page in read("README.md") or page.endswith("README.md")


def test_the_listed_spellings_are_understood():
    section = read("docs/reference/inputs.md").split("| Column | Also spelt")[1].split("\n\n")[0]
    rows = re.findall(r"^\| `(\w+)` \|([^|]*)\|", section, re.M)
    assert {role for role, _ in rows} == OBSERVATIONS.roles.keys() - {"latitude", "longitude"}
    for role, cell in rows:
        for spelling in re.findall("`(.*?)`", cell):
            assert OBSERVATIONS.match(spelling)[0] == role


def test_the_citation_names_this_version():
    assert f"\nversion: {qinvert.__version__}\n" in read("CITATION.cff")
