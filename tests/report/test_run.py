import errno
import shutil

import pytest

import qinvert
from qinvert import InputError
from tests.report.folders import contents


@pytest.mark.parametrize(
    "fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")]
)
def test_a_failed_write_leaves_the_earlier_run_whole(result, tmp_path, monkeypatch, fault):
    qinvert.save_run(result, tmp_path / "run", report=False)
    before = contents(tmp_path)

    def fail(*_, **__):
        raise fault

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    with pytest.raises((KeyboardInterrupt, InputError)):
        qinvert.save_run(result, tmp_path / "run", overwrite=True)
    with pytest.raises((KeyboardInterrupt, InputError)):
        qinvert.add_appraisal(tmp_path / "run", qinvert.layers(result))
    assert contents(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_only_a_run_is_overwritten_and_users_files_are_kept(result, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not overwritten"):
        qinvert.save_run(result, tmp_path, overwrite=True)
    qinvert.save_run(result, tmp_path / "run", appraisals=[qinvert.layers(result)], report=False)
    shutil.copy(tmp_path / "notes.txt", tmp_path / "run")
    with pytest.raises(InputError, match="overwrite=True"):
        qinvert.save_run(result, tmp_path / "run")
    for _ in range(2):
        qinvert.save_run(result, tmp_path / "run", report=False, overwrite=True)
    assert (tmp_path / "run/notes.txt").read_text() == "mine"
    assert not (tmp_path / "run/layers.csv").exists()
