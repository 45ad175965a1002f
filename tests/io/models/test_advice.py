import re

import pytest

from qinvert import InputError
from qinvert._notes import worded_for


@pytest.mark.parametrize(
    ("text", "in_python", "on_command_line"),
    [
        ("Z,vp,vs\n0,5,3\n", 'columns={"depth_km": "Z"}', "--model-column depth_km=Z"),
        ("dep,vs\n0,3\n5500,4\n", 'columns={"depth_m": "dep"}', "--model-column depth_m=dep"),
        ("0 5.5 3.2\n5 6.3 3.6\n", "names=", "--model-names"),
        ("1 3.0 1.5\n5 4.5 2.4\n", "names=", "--model-names"),
        ("1 3.0 1.5\n5 4.5 2.4\n", 'format="fk"', "--model-format fk"),
        ("SOME CRUST\n 5.10 0.00\n", 'format="crh-p"', "--model-format crh-p"),
    ],
)
def test_each_user_is_told_their_own_option(read, text, in_python, on_command_line):
    with pytest.raises(InputError, match=re.escape(in_python)) as refusal:
        read(text)
    assert "--" not in str(refusal.value)
    with worded_for(command_line=True), pytest.raises(InputError, match=re.escape(on_command_line)):
        read(text)


def test_the_note_on_tops_says_how_to_get_nodes(read):
    text = "depth,vs\n0,3\n10,4\n"
    assert 'format="nodes"' in read(text).notes[0]
    with worded_for(command_line=True):
        assert "--model-format nodes" in read(text).notes[0]
