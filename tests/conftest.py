import csv
import io
import json
import runpy
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import settings

import qinvert
from qinvert.cli import main
from tests.synthetic import kappa_table

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def shared():
    """Other people's data, which may be read but not redistributed."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party test data (../shared/data) are absent")
    return folder


@dataclass
class Output:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def column(self, name):
        return np.array([float(row[name] or "nan") for row in self.rows])


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Output(status, *capsys.readouterr())

    return run


@pytest.fixture
def script(capsys, tmp_path, monkeypatch):
    """Run an example in a scratch folder, and give what it prints."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        capsys.readouterr()
        runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
        return capsys.readouterr().out

    return run


@pytest.fixture(scope="module")
def few_earths():
    """For posteriors in a half-space, where the Earths differ in one speed alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qinvert.inference.ensemble.EARTHS", 8)
        yield


@pytest.fixture
def quick_posterior(monkeypatch):
    """For tests of what is done with a posterior, which need none of its numbers to be right."""
    from qinvert.appraisal import posterior

    def few_draws(model, *, draws, is_steady, **options):
        return sample_model(model, draws=48, **options)

    sample_model = posterior.sample_model
    monkeypatch.setattr("qinvert.inference.ensemble.EARTHS", 4)
    monkeypatch.setattr(posterior, "sample_model", few_draws)


@pytest.fixture(scope="session")
def result():
    return qinvert.invert(
        kappa_table(0, count=60), "hadley-kanamori", layer_thickness_km=3, max_depth_km=45
    )
