"""Code and command lines that were written for any release are still accepted."""

import inspect
from functools import reduce

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.axes import Axes

import qinvert
import qinvert.cli

from .interface import all_commands, command_breaks, member_breaks, signature_breaks
from .releases import LAST, RELEASES, read_record
from .results import follow


def each_entry(record):
    """Run a test for the name and the content of each entry that any release has in a record."""
    entries = [
        pytest.param(name, entry, id=f"{commit}-{name}")
        for commit in RELEASES
        for name, entry in read_record(commit, record).items()
    ]
    return pytest.mark.parametrize(("name", "recorded"), entries)


@each_entry("names")
def test_a_public_name_keeps_its_signature(name, recorded):
    assert name in qinvert.__all__
    value = getattr(qinvert, name)
    assert inspect.isclass(value) if recorded["is_class"] else callable(value)
    if recorded["parameters"] is not None:
        assert list(signature_breaks(recorded["parameters"], value)) == []


@each_entry("objects")
def test_an_object_keeps_its_attributes_and_methods(workspace, name, recorded):
    instance = reduce(follow, recorded["keys"], workspace.returned(recorded["call"]))
    for public_class in recorded["instance_of"]:
        assert isinstance(instance, getattr(qinvert, public_class))
    assert list(member_breaks(recorded["members"], instance)) == []


@each_entry("options")
def test_a_command_keeps_its_arguments_and_options(name, recorded):
    command = all_commands(qinvert.cli.qinvert)[name]
    assert list(command_breaks(recorded, command)) == []


@pytest.mark.parametrize("path", read_record(LAST, "options"))
def test_a_command_gives_help(cli, path):
    assert cli(*path.split()[1:], "-h").status == 0


def test_the_version_is_given(cli):
    assert qinvert.__version__ in cli("--version").out


def test_the_bundled_models_are_listed(cli, workspace):
    rows = cli("models").rows
    assert [row["name"] for row in rows] == workspace.returned("bundled-models")["files"]
    assert all(row["source"] for row in rows)


def test_bad_input_is_a_value_error_and_status_2(cli):
    assert issubclass(qinvert.InputError, ValueError)
    with pytest.raises(qinvert.InputError):
        qinvert.read_observations("absent.csv")
    assert cli("trend", "absent.csv").status == 2


@pytest.mark.parametrize(
    ("plot", "call"),
    [
        ("plot_q_model", "invert"),
        ("plot_q_model", "invert-each-station"),
        ("plot_fit", "invert"),
        ("plot_residuals", "invert"),
        ("plot_tradeoff", "invert"),
        ("plot_trend", "trend"),
        ("plot_spectrum", "fourier-spectrum"),
    ],
)
def test_a_plot_draws_on_the_axes_that_it_is_given(workspace, plot, call):
    figure, ax = plt.subplots()
    assert getattr(qinvert, plot)(workspace.returned(call), ax) is ax
    assert ax.has_data()
    plt.close(figure)


def test_plots_of_several_panels_return_their_axes(workspace):
    result = workspace.returned("invert")
    measurement = workspace.returned("measure-obspy-objects")
    for axes in (
        qinvert.plot_rays(result),
        qinvert.plot_appraisal(result, qinvert.layers(result)),
        qinvert.plot_record(measurement, measurement.kappa["record"][0]),
    ):
        assert {isinstance(ax, Axes) for ax in np.ravel(axes)} == {True}
    plt.close("all")
