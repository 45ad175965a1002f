"""Everything that ``qinvert invert`` computes for one run folder, stage by stage."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Unpack

from .._base import Progress
from .._errors import InputError
from .._notes import Note
from .._options import SEED
from ..appraisal.finding import Appraisal
from ..inversion.result import Result
from ..io.inputs import ModelLike, ObservationsLike
from ..io.models.reader import read_velocity_model
from ..io.tables.observations import as_observations
from .invert import (
    InversionOptions,
    invert,
    invert_each_station,
    noting_stations_left_out,
    with_warnings,
)
from .unused import unused

MOST_ROWS_FOR_POSTERIOR = 20_000
"""Beyond this the posterior takes minutes, which the user should choose to spend."""
StageProgress = Callable[[str], AbstractContextManager[Progress | None]]
"""Called with the name of a long stage. Within the block, that stage reports its progress."""


@dataclass(frozen=True, eq=False)
class RunAnalysis:
    """The result of all rows, each station's own if those were asked for, and any appraisals.

    ``posterior`` is None if it was left out, and has no tables if it could not be computed.
    """

    result: Result
    stations: dict[str, Result]
    appraisals: list[Appraisal]
    posterior: Appraisal | None


def _no_progress(stage: str) -> AbstractContextManager[None]:
    return nullcontext()


def analyse_run(
    data: ObservationsLike,
    model: ModelLike,
    *,
    shallow: ModelLike | None = None,
    each_station: bool = False,
    appraise: bool = False,
    posterior: bool | None = False,
    seed: int = SEED.default,
    stage_progress: StageProgress = _no_progress,
    **options: Unpack[InversionOptions],
) -> RunAnalysis:
    """Invert all rows. Then, if asked, invert each station alone, and run the usual tests.

    With `posterior` as None, that is computed unless the table is large.
    """
    rows, velocity_model = as_observations(data), read_velocity_model(model)
    result = invert(rows, velocity_model, shallow=shallow, **options)

    stations: dict[str, Result] = {}
    if each_station:
        with stage_progress("stations") as progress:
            stations = invert_each_station(
                rows, velocity_model, shallow=shallow, progress=progress, **options
            )
        result = noting_stations_left_out(result, stations)

    if posterior is None:
        posterior = result.count <= MOST_ROWS_FOR_POSTERIOR
    if not (appraise or posterior):
        result = with_warnings(result, unused("nothing_random", analyse_run, seed=seed))

    appraisals: list[Appraisal] = []
    if appraise:
        from . import appraise as appraising  # only now, since most runs need none of it

        with stage_progress("appraising") as progress:
            appraisals = appraising.appraise(result, seed=seed, progress=progress)

    found = None
    if posterior:
        with stage_progress("posterior") as progress:
            found = _posterior_or_reason(result, seed, progress)
    return RunAnalysis(result, stations, appraisals, found)


def _posterior_or_reason(result: Result, seed: int, progress: Progress | None) -> Appraisal:
    """The run is worth keeping even if its posterior cannot be computed."""
    from .posterior import posterior

    try:
        return posterior(result, seed=seed, progress=progress)
    except InputError as error:
        reason = str(error)
    except MemoryError:
        reason = "There is not enough memory"
    return Appraisal("posterior", Note("posterior_failed", reason=reason), tables={})
