"""Tables whose κ was measured for a Q that rises with frequency."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose

import qinvert
from qinvert._notes import Note
from qinvert.rays.arrival_times import WholeTimes
from qinvert.rays.window import Block
from tests.synthetic import kappa_table

CELLS = {"layer_thickness_km": 5, "checks": False}
STATED = "measured_with_alpha"


def codes(notes):
    return [note.code for note in notes]


@pytest.mark.parametrize("alpha", [0, 0.3, 0.8])
def test_the_window_model_is_the_fit_that_an_analyst_makes(alpha):
    t_star_s, energy = np.array([0.02, 0.05, 0.11]), np.array([1, 8, 300])
    frequency_hz = np.linspace(3, 30, 20001)
    abscissa = frequency_hz * (frequency_hz / 10) ** -alpha

    def analysts_kappa(t_star_s):
        power = energy @ np.exp(-2 * np.pi * np.outer(t_star_s, abscissa))
        return -np.polyfit(abscissa, np.log(power) / 2, 1)[0] / np.pi

    band = {"f1": np.array([3.0]), "f2": np.array([30.0])}
    window = Block(WholeTimes(np.eye(3)[None]), energy[:, None], **band, alpha=alpha)
    kappa_s, derivative = window.predict(t_star_s)
    assert kappa_s[0] == pytest.approx(analysts_kappa(t_star_s), abs=2e-5)
    steps = 1e-6 * np.eye(3)
    by_differences = [
        (analysts_kappa(t_star_s + s) - analysts_kappa(t_star_s)) / 1e-6 for s in steps
    ]
    assert_allclose(derivative[:, 0], by_differences, atol=3e-3)


def test_the_column_reaches_the_window_model_and_a_stored_run(tmp_path):
    table = kappa_table(0, count=40) | {"f1_hz": 3, "f2_hz": 30, "window_s": 10}
    q_model = qinvert.QModel.from_q([0, 5, 12], [100, 1500, 300])
    plain, rising = (
        qinvert.forward(table | {STATED: alpha}, "hadley-kanamori", q_model, rays="window")
        for alpha in (0, 0.6)
    )
    assert np.abs(rising - plain).max() > 5e-4

    rows = table | {STATED: 0.6, "kappa_s": rising}
    result = qinvert.invert(rows, "hadley-kanamori", rays="window", **CELLS)
    assert "q_is_at_reference_frequency" in codes(result.assumptions)
    qinvert.save_run(result, tmp_path / "run", report=False)
    stored = qinvert.read_run(tmp_path / "run")
    assert stored.alpha == result.alpha == 0.6
    with pytest.raises(qinvert.InputError, match="already depends on frequency"):
        qinvert.total_q(stored, c=0.02)


def test_a_spectrum_through_a_run_follows_its_alpha(cli, tmp_path):
    """In a half-space, t* is R / (v Q), and here Q = 500 (f / 10 Hz)^0.5."""
    distance_km = np.array([0.0, 5, 9, 16, 35])
    kappa_s = np.hypot(distance_km, 12) / (3.5 * 500)
    table = {"distance_km": distance_km, "source_depth_km": 12, "kappa_s": kappa_s, STATED: 0.5}
    result = qinvert.invert(table, {"top_km": [0], "vs_km_s": [3.5]}, weight=1, **CELLS)
    qinvert.save_run(result, tmp_path / "run", report=False)

    def loss(frequency_hz):
        return np.exp(-np.pi * np.sqrt(10 * frequency_hz) * 20 / (3.5 * 500))

    frequency_hz, source = np.array([0.0, 1, 10, 40]), qinvert.Source(mw=5)
    lossless = qinvert.fourier_spectrum(frequency_hz, source, 16, model=result.model)
    found = qinvert.fourier_spectrum(frequency_hz, source, 16, q=tmp_path / "run")
    assert_allclose(found.amplitude, lossless.amplitude * loss(frequency_hz), rtol=1e-4)
    assert "spectrum_q_rises" in codes(found.assumptions)

    command = "spectrum", "--mw", 5, "--distance", 16
    printed = cli(*command, "--q", "run")
    without = cli(*command, "--model", "run/velocity_model.csv")
    [_, name] = printed.rows[0]
    expected = without.column(name) * loss(printed.column("frequency_hz"))
    assert_allclose(printed.column(name), expected, rtol=1e-3)


def test_the_commands_say_that_q_is_at_10_hz(cli, tmp_path, quick_posterior):
    table = kappa_table(0, count=40)
    rows = zip(table["distance_km"], table["source_depth_km"], table["kappa_s"], strict=True)
    lines = [";".join(f"{value:.4f}".replace(".", ",") for value in (*row, 0.4)) for row in rows]
    (tmp_path / "t.csv").write_text("\n".join(["distance_km;depth_km;kappa_s;Alpha", *lines]))
    for command in (
        "invert t.csv --model hadley-kanamori --out run --no-report "
        "--column measured_with_alpha=Alpha",
        "posterior run --no-report --draws 200",
    ):
        assert "is that at 10 Hz" in " ".join(cli(*command.split()).out.split())


@pytest.mark.parametrize("other", [0.0, 0.3, np.nan])
def test_values_of_alpha_are_never_mixed(other):
    table = kappa_table(0, count=40) | {STATED: np.repeat([0.4, other], 20)}
    with pytest.raises(qinvert.InputError, match="different values of alpha"):
        qinvert.invert(table, "hadley-kanamori", **CELLS)
    with pytest.raises(qinvert.InputError, match="different values of alpha"):
        qinvert.trend(table)


def test_a_column_of_angles_is_no_exponent():
    table = kappa_table(0, count=40) | {"alpha": np.linspace(0, 80, 40)}
    result = qinvert.invert(table, "hadley-kanamori", **CELLS)
    assert result.alpha == 0
    assert "alpha_column_is_no_exponent" in codes(result.assumptions)
    with pytest.raises(qinvert.InputError, match="must be from 0 to"):
        qinvert.trend(kappa_table(0, count=40) | {STATED: 40})


@pytest.mark.parametrize("alpha", [0.5, np.linspace(0.1, 0.6, 12)])
def test_a_users_own_alpha_is_carried_along_with_a_warning(alpha):
    table = kappa_table(0, count=12)
    plain, found = (qinvert.invert(t, "cus", **CELLS) for t in (table, table | {"alpha": alpha}))
    assert (found.alpha, found.assumptions) == (0, plain.assumptions)
    assert_allclose(found.data["alpha"], alpha)
    assert "alpha_column_not_used" in codes(found.warnings)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """The kappa.csv of a measurement with α = 0.4, as a DataFrame."""
    frequency_hz, kappa_s = np.arange(1.0, 41), np.array([0.02, 0.03, 0.05])
    spectra = {f"fsa_{f:g}": np.exp(-np.pi * kappa_s * f * (f / 10) ** -0.4) for f in frequency_hz}
    spectra |= {"event": "E", "station": list("ABC"), "distance_km": [5, 20, 60], "mag": 6.5}
    found = qinvert.measure(spectra, spectra=True, alpha=0.4)
    folder = tmp_path_factory.mktemp("measured") / "out"
    qinvert.save_measurement(found, folder, report=False)
    assert qinvert.invert(found.kappa, "cus", **CELLS).alpha == 0.4
    return pandas.read_csv(folder / "kappa.csv")


@pytest.mark.parametrize(
    "edit",
    [
        lambda table: table,
        lambda table: table[sorted(table)],
        lambda table: table.rename(columns=lambda name: name.replace("_", " ").upper()),
        lambda table: table.dropna(axis=1),
        lambda table: table[["distance_km", "kappa_s", "alpha", "format_version"]],
    ],
)
def test_the_alpha_that_measure_wrote_survives_a_spreadsheet(measured, tmp_path, edit):
    edit(measured).to_csv(tmp_path / "copy.csv", sep=";", decimal=",", float_format="%.5g")
    assert qinvert.invert(tmp_path / "copy.csv", "cus", **CELLS).alpha == 0.4


@pytest.mark.parametrize("place", [0, 5, 32])
def test_an_alpha_added_to_a_measurement_that_had_none_is_the_users(measured, place):
    table = measured.drop(columns=["alpha", "window_start_utc", "window_end_utc"])
    table.insert(place, "alpha", 0.5)
    assert qinvert.invert(table, "cus", **CELLS).alpha == 0


def test_a_run_of_the_first_release_has_no_alpha_whatever_its_columns(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "format-1" / "run", tmp_path / "run")
    with (folder / "fit.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    with (folder / "fit.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow([*header, "alpha", "window_start_utc", "window_end_utc"])
        csv.writer(file).writerows([*row, 0.5, "", ""] for row in rows)
    assert qinvert.read_run(folder).alpha == 0


def test_a_run_that_took_a_users_column_for_alpha_keeps_it(tmp_path):
    """The second release took any column of that name, and said so."""
    result = qinvert.invert(kappa_table(0, count=12) | {"alpha": 0.5}, "cus", **CELLS)
    said = Note("q_is_at_reference_frequency", alpha=0.5)
    qinvert.save_run(replace(result, assumptions=(said,)), tmp_path / "run", report=False)
    qinvert.save_run(qinvert.read_run(tmp_path / "run"), tmp_path / "again", report=False)
    assert [qinvert.read_run(tmp_path / name).alpha for name in ("run", "again")] == [0.5, 0.5]
