import re

import pytest

from qinvert import InputError, read_observations, read_velocity_model
from qinvert._notes import worded_for
from qinvert.io.tables.reader import read_table
from qinvert.io.tables.roles import OBSERVATIONS


@pytest.mark.parametrize(
    ("text", "options", "in_python", "on_command_line"),
    [
        ("dist,decay\n3,0.04\n", {}, 'columns={"kappa_s": "HEADER"}', "--column kappa_s=HEADER"),
        ("dist,t*\n3,45\n", {}, 'columns={"kappa_ms": "t*"}', '--column "kappa_ms=t*"'),
        ("dist,kappa\n3,0.04\n", {"columns": {"x": "dist"}}, "columns=", "--column"),
        ("3 0.04\n5 0.05\n", {}, "names=", "--names"),
        ("3 0.04\n", {"names": ["dist", "kappa", "sta"]}, "names=", "--names"),
        ("dist,κ\n3,0.04\n", {"encoding": "ascii"}, "encoding=", "--encoding"),
        ("evla,evlo,kappa\n0,0,0.04\n", {}, "stations=", "--stations"),
        (
            "sta,evla,evlo,kappa\nA,0,0,0.04\n",
            {"stations": {"name": ["A"], "y": [0], "x": [1]}},
            "stations_names=",
            "--stations-names",
        ),
    ],
)
def test_each_user_is_told_their_own_option(read, text, options, in_python, on_command_line):
    with pytest.raises(InputError, match=re.escape(in_python)) as refusal:
        read(text, **options)
    assert "--" not in str(refusal.value)
    with worded_for(command_line=True), pytest.raises(InputError, match=re.escape(on_command_line)):
        read(text, **options)


def test_an_encoding_is_asked_for_only_where_one_can_be_given(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("top,vs,dist,kappa,rock\n0,3,10,0.02,grès\n".encode("cp1252"))
    assert "encoding=" in read_observations(path).notes[0]
    assert "save the file as UTF-8" in read_velocity_model(path).notes[0]


@pytest.mark.parametrize(
    ("option_set", "advice"),
    [
        ("table", "give --column kappa_s=HEADER"),
        ("model", "give --model-column kappa_s=HEADER"),
        ("stations", "in the header, or give --stations-names"),
        ("none", "name the column kappa_s in the header"),
    ],
)
def test_advice_follows_the_options_that_a_table_has(option_set, advice):
    table = read_table({"decay": [1]}, OBSERVATIONS, option_set=option_set)
    with worded_for(command_line=True), pytest.raises(InputError, match=rf"{advice}\.$"):
        table.numbers("kappa_s")
