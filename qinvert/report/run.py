"""Write a run folder with its figures and its report, and add appraisals to it.

The tables are written by `io.folders`, the appraisals' figures by `run_appraisals`, and the page by
`run_page`. The answer that leads the page is in `run_answer`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from .._errors import InputError
from .._parallel import one_thread
from ..appraisal.finding import Appraisal
from ..inversion.network_checks import check_later_arrivals
from ..inversion.result import Result
from ..io.folders import runs
from ..io.folders.appraisals import check_storable, write_appraisal
from ..io.folders.manifest import Manifest, write_manifest
from ..io.folders.staging import added_files, new_folder
from ..io.inputs import PathLike
from .fit_figures import plot_fit, plot_residuals, plot_tradeoff
from .fonts import one_font_warning
from .page import PAGE
from .q_figures import plot_q_model
from .ray_figures import plot_rays
from .run_appraisals import figure_files, has_figure, save_appraisal_figure, shown_entry
from .run_page import UNDRAWN, write_run_page
from .run_repeat import COMMAND
from .style import both_formats, garbage_collector_paused, png_figures, save_figure

ONE_PANEL_FIGURES = {
    "q_model": (plot_q_model, (4.8, 4.4)),
    "fit": (plot_fit, (4.8, 4.4)),
    "residuals": (plot_residuals, (4.8, 3.6)),
    "tradeoff": (plot_tradeoff, (4.8, 3.6)),
}
"""The figures that every run has, with their sizes in inches."""


def save_run(
    result: Result,
    path: PathLike,
    *,
    appraisals: Sequence[Appraisal] = (),
    stations: Mapping[str, Result] | None = None,
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write a run folder. It appears whole or not at all.

    Parameters
    ----------
    result : Result
        The result of `invert`.
    path : path
        The folder to write. It must be new or empty, unless `overwrite` is given.
    appraisals : sequence of Appraisal, default ()
        Appraisals of this result, to store with it. See `add_appraisal`.
    stations : dict of str to Result, optional
        Each station's own result, as `invert_each_station` gives them.
    report : bool, default True
        Also draw the figures, and write ``report.html``.
    overwrite : bool, default False
        Replace an earlier run in that folder. Files that you added to it are kept, and so are its
        permissions. A read-only run is not replaced.

    Raises
    ------
    InputError
        If the folder cannot be written, or an appraisal is of another run or cannot be stored.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> qinvert.save_run(qinvert.invert(table, "cus"), "saved", report=False)
    >>> import os
    >>> sorted(os.listdir("saved"))
    ['fit.csv', 'q_model.csv', 'result.json', 'tradeoff.csv', 'velocity_model.csv']
    """
    write_run(
        result, path, appraisals=appraisals, stations=stations, report=report, overwrite=overwrite
    )


def write_run(
    result: Result,
    path: PathLike,
    *,
    appraisals: Sequence[Appraisal],
    stations: Mapping[str, Result] | None,
    report: bool,
    overwrite: bool,
    command: Sequence[str] = (),
) -> Manifest:
    """Do as `save_run`, and give the manifest. Another command may replace the folder's at once.

    `command` has the words that repeat all this, if it comes from the command line.
    """
    with one_font_warning() as undrawn, new_folder(path, "run", overwrite) as folder:
        manifest = runs.describe(result) | _command_entry(command)
        for appraisal in appraisals:
            _check_appraisal(appraisal, result, manifest)
            _store_appraisal(appraisal, result, folder, manifest, draw=report)
            manifest["appraisal"][appraisal.name] |= _command_entry(command)
        runs.write_tables(result, folder)
        if stations:
            manifest["stations"] = runs.write_stations(stations, folder)
        if report:
            _draw_run(result, folder, manifest)
            if stations:
                _save_stations_figure(result, stations, folder)
            _keep_undrawn(undrawn, manifest)
            write_run_page(result, manifest, folder)
        return write_manifest(folder, "run", manifest)


def add_appraisal(
    path: PathLike, appraisal: Appraisal, *, result: Result | None = None, report: bool = True
) -> None:
    """Add an appraisal to a run folder, in place of any earlier one of the same name.

    Several programs may add to one run at once. Each waits for its turn.

    Parameters
    ----------
    path : path
        The run's folder.
    appraisal : Appraisal
        An appraisal of that run. It may be one that you made yourself. The report then shows its
        summary and links to its tables. It has a figure only if it has the name and the tables of
        one of qinvert's own.
    result : Result, optional
        The run's result, if it is at hand. By default it is read from the folder.
    report : bool, default True
        Also draw the figure, and write ``report.html``. A report that exists is always updated.

    Raises
    ------
    InputError
        If the appraisal or the result is of another run, if the run is damaged or read-only, or if
        the name of the appraisal or of one of its tables is no safe file name, or is taken. The
        folder is then left as it was.

    Examples
    --------
    >>> table = {"distance_km": [0, 9, 16], "kappa_s": [0.012, 0.015, 0.020]}
    >>> result = qinvert.invert(table, "cus")
    >>> qinvert.save_run(result, "appraised", report=False)
    >>> qinvert.add_appraisal("appraised", qinvert.seismicity(result), report=False)

    An appraisal of your own has a name, a summary and its tables:

    >>> tables = {"worst_row": {"residual_s": [abs(result.residual_s).max()]}}
    >>> own = qinvert.Appraisal("worst_row", "No row is an outlier.", tables)
    >>> qinvert.add_appraisal("appraised", own, report=False)
    """
    write_addition(path, appraisal, result=result, report=report)


def write_addition(
    path: PathLike,
    appraisal: Appraisal,
    *,
    result: Result | None,
    report: bool,
    command: Sequence[str] = (),
) -> Manifest:
    """Do as `add_appraisal`, and give the manifest. `command` is as for `write_run`."""
    run_folder = Path(path)
    with one_font_warning() as undrawn, added_files(path, "run") as addition:
        # The run is read under its lock, since another command may have changed it until now.
        manifest, folder, stored = addition.manifest, addition.stage, runs.read_run(path)
        manifest.setdefault("appraisal", {})
        if result is None:
            result = stored
        elif not runs.is_same_run(result, stored=stored, manifest=manifest):
            raise InputError(
                f"The result that was appraised is not that of the run in {path}, so nothing was "
                "added. If that run has been replaced meanwhile, make the appraisal again"
            )
        _check_appraisal(appraisal, result, manifest)
        report = report or (run_folder / PAGE).exists()  # a report must not go out of date
        earlier_files = _files_of(appraisal.name, manifest)

        _store_appraisal(appraisal, result, folder, manifest, draw=report)
        manifest["appraisal"][appraisal.name] |= _command_entry(command)
        outdated = {file for file in earlier_files if not (folder / file).exists()}
        addition.outdated.update(outdated)
        manifest["files"] = [file for file in manifest.get("files", ()) if file not in outdated]
        if report:
            if not _has_run_figures(run_folder):
                _draw_run(result, folder, manifest)
            kept_figures = set(png_figures(run_folder)) - {run_folder / file for file in outdated}
            _keep_undrawn(undrawn, manifest)
            write_run_page(result, manifest, folder, earlier_figures=kept_figures)
        return write_manifest(folder, "run", manifest)


def _command_entry(command: Sequence[str]) -> Manifest:
    return {COMMAND: list(command)} if command else {}


def _keep_undrawn(labels: Sequence[str], manifest: Manifest) -> None:
    """Store the labels that lack a font, since the page outlasts the drawing of its figures."""
    if labels:
        manifest[UNDRAWN] = list(dict.fromkeys([*manifest.get(UNDRAWN, ()), *labels]))


def _check_appraisal(appraisal: Appraisal, result: Result, manifest: Manifest) -> None:
    # Rows that a spreadsheet has rounded no longer have the fingerprint that the run was given.
    is_of_original = appraisal.run_fingerprint == manifest.get("fingerprint")
    if not (is_of_original or appraisal.belongs_to(result)):
        raise InputError(
            f"The appraisal {appraisal.name!r} was made from another run, so it cannot be stored "
            "with this one. Make it again from this run's result"
        )
    check_storable(appraisal, manifest["appraisal"])


def _store_appraisal(
    appraisal: Appraisal, result: Result, folder: Path, manifest: Manifest, *, draw: bool
) -> None:
    """Write an appraisal's tables and its figure, and enter it in the manifest."""
    entry = write_appraisal(appraisal, folder)
    manifest["appraisal"][appraisal.name] = entry | shown_entry(appraisal)
    if draw and has_figure(appraisal):
        save_appraisal_figure(result, appraisal, folder)


def _files_of(appraisal_name: str, manifest: Manifest) -> list[str]:
    """The tables and figures of the run's appraisal of this name, if it has one."""
    entry = manifest["appraisal"].get(appraisal_name)
    if entry is None:
        return []
    # Only the last part of a path is taken, so that an edited manifest cannot point elsewhere.
    tables = [Path(file).name for file in entry.get("files", ())]
    return tables + figure_files(appraisal_name)


def _draw_run(result: Result, folder: Path, manifest: Manifest) -> None:
    """Draw the run's own figures. A run that was stored without its window check gets it here."""
    save_run_figures(result, folder)
    if "window_check" not in manifest:
        with one_thread():
            check = result.window_check or check_later_arrivals(result)
        manifest.update(runs.describe_window_check(check))


@garbage_collector_paused()
def save_run_figures(result: Result, folder: Path) -> None:
    for name, (plot, size) in ONE_PANEL_FIGURES.items():
        save_figure(partial(plot, result), both_formats(folder, name), size=size)
    save_figure(
        partial(plot_rays, result),
        both_formats(folder, "rays"),
        size=(8.4, 3.6),
        grid=(1, 2),
        width_ratios=[1, 4],
        sharey=True,
    )


def _has_run_figures(folder: Path) -> bool:
    """Whether a run's figures have been drawn. They are drawn together, so one stands for all."""
    png, _ = both_formats(folder, "q_model")
    return png.exists()


def _save_stations_figure(result: Result, stations: Mapping[str, Result], folder: Path) -> None:
    draw = partial(plot_q_model, {"all stations": result, **stations})
    save_figure(draw, both_formats(folder, "stations"), size=(4.6, 4.6))
