"""With --least-squares, `trend` still gives every number that the release gave."""

import json

import pytest

from .commands import COMMANDS
from .results import differences
from .workspace import read_recorded

RECORDED = read_recorded("commands")
TRENDS = [name for name in COMMANDS if name.startswith("trend-") and not name.endswith("-as-csv")]


@pytest.mark.parametrize("name", TRENDS)
def test_the_plain_line_is_the_released_one(workspace, name):
    printed, _ = workspace.run(f"{COMMANDS[name]} --least-squares")
    today = {"printed": json.loads(printed)}
    assert not list(differences(RECORDED[name], today, tolerance=1e-9))
