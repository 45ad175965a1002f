import pytest

from qinvert import read_observations


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_observations(path, **options)

    return read
