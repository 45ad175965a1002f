import pytest

from qinvert import read_velocity_model


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "model").write_text(text, encoding="utf-8")
        return read_velocity_model(tmp_path / "model", **options)

    return read
