"""A note keeps its code wherever it goes, and names each option as its reader would type it."""

import copy
import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

import qinvert
from qinvert import InputError, Note
from qinvert._notes import with_code, worded_for
from qinvert._parallel import in_order

MIXED = {"phase": ["P", "S", "S"], "distance_km": [5, 9, 16], "kappa_s": [0.01, 0.02, 0.03]}
IN_DEGREES = {"distance_km": [0.2, 0.5, 0.9], "kappa_s": [0.01, 0.02, 0.03]}


def write_table(path, table):
    rows = [",".join(map(str, row)) for row in zip(*table.values(), strict=True)]
    path.write_text("\n".join([",".join(table), *rows]) + "\n")


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda note: pickle.loads(pickle.dumps(note))]
)
def test_a_copy_keeps_its_words_its_code_and_its_values(clone):
    with worded_for(command_line=True):
        note = Note("distances_like_degrees", distance_km=0.9)
    cloned = clone(note)
    assert (type(cloned), cloned, cloned.code) == (Note, note, "distances_like_degrees")
    assert cloned.values == {"distance_km": 0.9}
    assert "--column" in cloned


def test_in_json_a_note_is_its_text():
    note = Note("few_records", records=3)
    assert json.loads(json.dumps({note: [note]})) == {str(note): [str(note)]}


def test_python_users_are_told_arguments():
    with pytest.raises(InputError, match='phase="P" or phase="S"'):
        qinvert.invert(MIXED, "cus")
    warnings = " ".join(qinvert.invert(IN_DEGREES, "cus").warnings)
    assert 'columns={"distance_deg"' in warnings
    assert "--" not in warnings


def test_command_line_users_are_told_flags(cli, tmp_path):
    write_table(tmp_path / "mixed.csv", MIXED)
    write_table(tmp_path / "degrees.csv", IN_DEGREES)
    options = ["--model", "cus", "--out", "run", "--no-report"]
    assert "--phase P or --phase S" in cli("invert", "mixed.csv", *options).err
    assert "--column distance_deg" in cli("invert", "degrees.csv", *options).err
    assert "or --overwrite" in cli("invert", "degrees.csv", *options).err
    test_python_users_are_told_arguments()  # a command leaves nothing behind, even if it fails


@pytest.fixture(scope="module")
def worker():
    """A process that is started afresh, and so inherits no wording from this one."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize(
    ("command_line", "in_warning", "in_error"),
    [(True, "--column distance_deg", "--phase P"), (False, "columns={", 'phase="P"')],
)
def test_a_worker_words_notes_and_errors_for_its_caller(worker, command_line, in_warning, in_error):
    def invert_in_worker(table):
        invert = partial(qinvert.invert, model="cus", checks=False)
        with worded_for(command_line=command_line):
            return in_order(invert, [table], executor=worker, progress=None, chunk=1)[0]

    (warning,) = with_code(invert_in_worker(IN_DEGREES).warnings, "distances_like_degrees")
    assert in_warning in warning
    with pytest.raises(InputError, match=in_error) as raised:
        invert_in_worker(MIXED)
    assert raised.value.args[0].code == "phases_mixed"
