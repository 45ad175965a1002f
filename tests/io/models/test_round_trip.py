"""A model that is written in any format is read back, or asked about. It never becomes another."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qinvert import InputError, read_velocity_model
from qinvert._notes import with_code
from qinvert.io.models.formats import formats_by_name
from tests.io.models.writers import WRITERS, plain_columns, random_earth

MAY_BE_ASKED = {"nd", "tvel", "crh", "velest", "fk", "fk-ratio"}
"""These have no keyword, and their numbers alone can mean more than one thing."""
SEEDS = st.integers(0, 999)
PATCHES = st.sampled_from(["", "\n", "\n\n", "-", " 0 ", " nan ", "9e99", " inf ", "x", "/*", "="])


def written(folder, writer, seed):
    random = np.random.default_rng(seed)
    suffix, lines, earth = writer(random_earth(random), random)
    path = folder / f"model{suffix}"
    line_end = "\r\n" if random.random() < 0.2 else "\n"
    path.write_bytes(line_end.join(lines).encode() + line_end.encode() * random.integers(3))
    return path, earth


def assert_same_earth(model, earth):
    tops_km = np.unique(earth.top.round(6))
    depth_km = np.append(tops_km[:-1] + 0.3 * np.diff(tops_km), tops_km[-1] + 3)
    phases = {phase for phase, speed in (("P", earth.vp), ("S", earth.vs)) if speed is not None}
    assert set(model.phases) == phases
    assert_allclose(model.top_km[0], earth.top[0], atol=1e-9)
    for phase in phases:
        assert_allclose(
            model.velocity_at(depth_km, phase), earth.velocity_at(depth_km, phase), 1e-4
        )


def assert_is_honest_question(path, question):
    """Each option that the question offers gives the rows that it shows."""
    assert question.code in ("model_reading_unclear", "model_phase_unclear")
    for reading in question.values.get("readings", ()):
        model = read_velocity_model(path, format=reading["format"], names=reading["names"] or None)
        for column, values in reading["first_rows"].items():
            assert_allclose(getattr(model, column)[: len(values)], values)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=40)
@given(seed=SEEDS)
def test_every_format_gives_the_same_model_or_a_question(tmp_path_factory, name, seed):
    path, earth = written(tmp_path_factory.getbasetemp(), WRITERS[name], seed)
    try:
        assert_same_earth(read_velocity_model(path), earth)
    except InputError as error:
        assert name in MAY_BE_ASKED, error
        assert_is_honest_question(path, error.args[0])
    if name in ("crh", "velest"):
        name += "-s" if earth.vp is None else "-p"
    assert_same_earth(read_velocity_model(path, format=name), earth)


@settings(max_examples=150)
@given(seed=SEEDS)
def test_plain_columns_are_never_silently_taken_for_a_format(tmp_path_factory, seed):
    path, earth = written(tmp_path_factory.getbasetemp(), plain_columns, seed)
    try:
        (doubt,) = with_code(read_velocity_model(path).notes, "model_reading_in_doubt")
    except InputError as error:
        assert "names=" in str(error)
        if error.args[0].code != "table_has_no_header":
            assert_is_honest_question(path, error.args[0])
    else:
        assert_same_earth(read_velocity_model(path, names=doubt.values["other"]["names"]), earth)


@settings(max_examples=300)
@given(st.sampled_from(list(WRITERS)), SEEDS, st.integers(0, 999), st.integers(0, 30), PATCHES)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, name, seed, at, cut, patch):
    path, _ = written(tmp_path_factory.getbasetemp(), WRITERS[name], seed)
    text = path.read_text()
    at %= len(text)
    path.write_text(text[:at] + patch + text[at + cut :])
    with contextlib.suppress(InputError):
        assert (np.diff(read_velocity_model(path).top_km) > 0).all()


def test_every_format_has_a_writer():
    assert {name.removesuffix("-p").removesuffix("-s") for name in formats_by_name()} <= {*WRITERS}
