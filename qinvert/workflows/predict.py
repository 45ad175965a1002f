"""Predict the κ of new records from a run's posterior."""

from __future__ import annotations

from collections.abc import Callable, Collection
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._appraisals import LEVEL
from .._base import Bools, Columns, Progress
from .._display import Table
from .._errors import InputError
from .._notes import Note
from .._options import SEED
from .._parallel import one_thread
from ..appraisal.finding import Ranges
from ..appraisal.posterior import Posterior, PosteriorSettings, network_of
from ..appraisal.posterior_tables import SITE_COLUMN, cell_columns
from ..appraisal.predicted import PredictedKappa, match_rows, warnings_beyond, with_new_rows
from ..inference.prediction import predict_rows
from ..inference.sampler import traced_model
from ..inversion.alpha import alpha_of, with_alpha
from ..inversion.hypocentres import with_implied_depths
from ..inversion.observations import Observations, with_columns, with_notes
from ..inversion.result import Result
from ..inversion.survey import make_survey
from ..io.folders.manifest import Manifest, read_folder
from ..io.folders.runs import read_run
from ..io.folders.stored_tables import Damage, read_stored_table
from ..io.inputs import ObservationsLike, PathLike
from ..io.tables.extras import read_extras
from ..io.tables.numbers import to_number
from .forward import all_rows_of
from .posterior import posterior as new_posterior
from .problems import problem_of

DRAWS_FILE = "posterior_draws.csv"


@dataclass(frozen=True, eq=False)
class _Source:
    """What a prediction needs of a posterior. ``draws`` gives some columns of its draws."""

    settings: PosteriorSettings
    ranges_km: Ranges
    quotable: bool
    draws: Callable[[Collection[str]], Columns]


def predict(
    run: Result | PathLike,
    data: ObservationsLike,
    *,
    posterior: Posterior | None = None,
    level: float = LEVEL.default,
    seed: int = SEED.default,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> PredictedKappa:
    """Predict the κ of new records, with intervals, from a run's posterior.

    A station or an event that the run knows gets its own term. For any other, the interval includes
    the scatter between stations or events. It always includes the noise of a single record.

    Parameters
    ----------
    run : Result or path
        A run's folder, or a result from `invert` or `read_run`.
    data : Observations, path, DataFrame or dict
        The rows, each with a distance. They need no κ. What a row lacks, such as its band, is taken
        from the run. See `read_observations`.
    posterior : Posterior, optional
        The posterior of that run. The default is the one in its folder, or else a new one.
    level : float, default 0.9
        The probability that each interval holds the record's κ, from 0.5 to 0.99.
    seed : int, default 0
        The seed of the random numbers.
    executor : concurrent.futures.Executor, optional
        Workers to share the tracing of rays among. The result does not depend on them.
    progress : callable, optional
        Called with the number of steps done and their total.

    Returns
    -------
    PredictedKappa
        Each row's median κ in s and its interval, in the table's order.

    Raises
    ------
    InputError
        If the run or the rows cannot be read, or the posterior is of another run.

    Examples
    --------
    >>> table = {"distance_km": [5, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.037, 0.045]}
    >>> result = qinvert.invert(table, {"top_km": [0], "vs_km_s": [3.5]})
    >>> found = qinvert.posterior(result, draws=200)
    >>> new = qinvert.predict(result, {"distance_km": [10, 50]}, posterior=found)
    >>> near, far = new.predicted_kappa_s
    >>> bool(near < far)
    True
    """
    rows, is_usable = all_rows_of(data)
    return predict_for_rows(
        run,
        rows,
        is_usable,
        posterior=posterior,
        level=level,
        seed=seed,
        executor=executor,
        progress=progress,
    )


def predict_for_rows(
    run: Result | PathLike,
    all_rows: Observations,
    is_usable: Bools,
    *,
    posterior: Posterior | None,
    level: float,
    seed: int,
    executor: Executor | None,
    progress: Progress | None,
) -> PredictedKappa:
    """Do as `predict`, for the rows and the mask that `read_all_rows` gives."""
    level, seed = LEVEL.checked(level), SEED.checked(seed)
    result = run if isinstance(run, Result) else read_run(run)
    rows, is_usable = _rows_to_predict(all_rows, is_usable, result)
    rows_extras, _ = read_extras(rows)

    notes: list[str] = []
    source: _Source | None = None
    options: dict[str, Any] = {}
    if posterior is not None:
        if not posterior.belongs_to(result):
            raise InputError("That posterior was made from another run. Give this run's own")
        source = _source_of(posterior)
    elif not isinstance(run, Result):
        source, options = read_folder(run, "run", partial(_stored_source, Path(run)))
    if source is None:
        notes.append(Note("posterior_computed_anew", is_old=bool(options)))
        source = _source_of(new_posterior(result, executor=executor, progress=progress, **options))

    extras, _ = read_extras(result.data)
    network = network_of(problem_of(result), result, source.ranges_km, source.settings, extras)
    cells = cell_columns(network.mesh)
    draws = source.draws([SITE_COLUMN, *cells])
    new = match_rows(network, rows, rows_extras)
    # This puts the rows on the run's datum. They keep their own bands, whatever its kind of ray.
    settings = replace(result.settings, rays="first", source_depth_km=None)
    survey = make_survey(with_alpha(new.data, alpha_of(result.data)), result.model, settings)
    if alpha_of(survey.data) != alpha_of(result.data):
        raise InputError(f"{rows.name} was measured with another α than the run, so its κ differs")
    new = replace(new, data=survey.data)

    with one_thread():
        extended = with_new_rows(network, new, depth_error_km=source.settings.depth_error_km)
        model = traced_model(extended, source.settings, executor=executor, progress=progress)
        q_inverse = np.transpose([draws[cell] for cell in cells])[:, network.mesh.free]
        ends = np.full((3, len(all_rows)), np.nan)
        ends[:, is_usable] = predict_rows(
            model, q_inverse, draws[SITE_COLUMN], level=level, seed=seed
        )

    # A run's own tables would otherwise keep residuals that belong to another prediction.
    table = {name: values for name, values in all_rows.columns.items() if "residual_s" not in name}
    low_s, median_s, high_s = ends
    table |= {"predicted_kappa_s": median_s, "predicted_low_s": low_s, "predicted_high_s": high_s}
    doubts = [] if source.quotable else [Note("predicted_from_unquotable")]
    return PredictedKappa(
        table=Table(table),
        level=level,
        quotable=source.quotable,
        assumptions=(*notes, *new.data.notes),
        warnings=(*doubts, *new.data.warnings, *warnings_beyond(network, new.data)),
    )


def _rows_to_predict(
    rows: Observations, is_usable: Bools, result: Result
) -> tuple[Observations, Bools]:
    """The usable rows that are of the run's phase, and which those are."""
    phase = result.settings.phase
    if "phase" in rows and (is_other := is_usable & (rows["phase"] != phase)).any():
        is_usable = is_usable & ~is_other
        if not is_usable.any():
            raise InputError(f"{rows.name} has no rows of {phase} waves, which the run is of")
        warning = Note("other_phase_not_predicted", rows=int(is_other.sum()), phase=phase)
        rows = with_notes(rows, warnings=[warning])
    rows = with_implied_depths(rows.take(is_usable), result.settings.datum or "surface")
    if "kappa_error_s" in rows:  # a table that needs no κ leaves its errors unread
        errors_s = np.array([to_number(str(cell)) for cell in rows["kappa_error_s"]], dtype=float)
        rows = with_columns(rows, kappa_error_s=np.where(errors_s > 0, errors_s, np.nan))
    return rows, is_usable


def _source_of(posterior: Posterior) -> _Source:
    return _Source(
        settings=PosteriorSettings(**posterior.settings),  # type: ignore[arg-type]
        ranges_km=list(zip(posterior.top_km, posterior.bottom_km, strict=True)),
        quotable=posterior.quotable,
        draws=lambda _: posterior.tables["posterior_draws"],
    )


def _stored_source(folder: Path, manifest: Manifest) -> tuple[_Source | None, dict[str, Any]]:
    """The folder's posterior if it has draws, and the settings of any posterior there."""
    entry = manifest.get("appraisal", {}).get("posterior", {})
    if "findings" not in entry:
        return None, {}
    settings = {each.name: entry["settings"][each.name] for each in fields(PosteriorSettings)}
    if DRAWS_FILE not in entry["files"]:
        return None, settings

    def draws(needed: Collection[str]) -> Columns:
        try:
            table = read_stored_table(folder / DRAWS_FILE, needed=needed)
            values = np.array([table[name] for name in needed])
            if values.shape[1] != entry["draw_count"] or not (values >= 0).all():
                raise Damage(f"{DRAWS_FILE} has lost some of its values")
        except Damage as damage:
            raise InputError(f"{folder}: {damage}. Compute the run's posterior again") from None
        return table

    ranges_km = [(row["top_km"], row["bottom_km"]) for row in entry["ranges"]]
    return _Source(PosteriorSettings(**settings), ranges_km, entry["quotable"], draws), settings
