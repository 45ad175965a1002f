"""Read a model of Q against depth."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._base import Floats
from ..._errors import InputError
from ..._notes import Note, with_code
from ...earth.attenuation import QModel
from ...earth.velocity import Phase
from ..folders.exchange import MANIFEST
from ..folders.runs import read_run
from ..inputs import QModelLike
from ..tables.headers import Role, Vocabulary
from ..tables.reader import read_table
from ..tables.table import InputTable
from .depths import DEPTH_ROLES, row_depths

Q_MODEL = Vocabulary(
    DEPTH_ROLES
    | {
        "q": Role("q"),
        "qs": Role("qs"),
        "qp": Role("qp"),
        "q_inverse": Role("qinverse qinv 1q invq"),
    }
)
"""The columns of a Q model."""

_FILE_IN_RUN = "q_model.csv"
_RELATIVE_TOLERANCE = 0.02
"""Q and 1/Q may differ by this much, since a user may have rounded them."""
_ABSOLUTE_TOLERANCE = 1e-9
"""This lets a huge Q agree with a 1/Q of 0."""


class ReadingNotes(NamedTuple):
    """What was assumed in reading a Q model, and what the user should check."""

    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_q_model(data: QModelLike, *, phase: Phase = "S") -> QModel:
    """Read Q against depth from a table, or from the folder of a run.

    Parameters
    ----------
    data : path, DataFrame, dict of arrays or QModel
        A table with ``top_km``, and ``q`` or ``q_inverse``. A Q of ``inf`` means no loss.
        Thicknesses, bottoms or elevations may stand for the tops. A run's folder gives the model
        that the run found, and a `QModel` is returned as it is.
    phase : {"S", "P"}, default "S"
        Whether the column ``qs`` or ``qp`` is read, from a table that has no ``q``.

    Returns
    -------
    QModel
        The top of each cell in km, and its 1/Q.

    Raises
    ------
    InputError
        If a Q is below 1, a 1/Q is negative, the two disagree, or the depths are not in order.

    Warns
    -----
    UserWarning
        If two columns of depth disagree, or the run's folder has been edited.

    Examples
    --------
    >>> qinvert.read_q_model({"top_km": [0, 5], "q": [200, 1000]}).q_inverse
    array([0.005, 0.001])
    >>> table = {"thickness_km": [5, 0], "qp": [400, 2000], "qs": [200, 1000]}
    >>> qinvert.read_q_model(table, phase="P").q
    array([ 400., 2000.])
    """
    q_model, notes = read_q_model_with_notes(data, phase=phase)
    for warning in notes.warnings:
        warnings.warn(warning, stacklevel=2)  # a Q model has no place for them
    return q_model


def read_q_model_with_notes(data: QModelLike, *, phase: Phase) -> tuple[QModel, ReadingNotes]:
    """As `read_q_model`, with what was assumed in reading, and what the user should check."""
    if isinstance(data, QModel):
        return data, ReadingNotes()
    edits: list[str] = []
    if isinstance(data, str | os.PathLike):
        folder = Path(data)
        if (folder / MANIFEST).is_file():
            try:
                return read_run(folder).q_model, ReadingNotes()  # with all its digits
            except InputError as error:
                if not with_code(error.args, "run_damaged") or not (folder / _FILE_IN_RUN).exists():
                    raise
                fault = error.args[0].values["fault"]
                edits.append(Note("q_model_of_changed_run", folder=str(data), fault=fault))
        if (folder / _FILE_IN_RUN).is_file():
            data = folder / _FILE_IN_RUN
    table = read_table(data, Q_MODEL, option_set="none")
    q_model = _from_table(table, phase)
    return q_model, ReadingNotes(tuple(table.notes), (*edits, *table.warnings))


def _from_table(table: InputTable, phase: Phase) -> QModel:
    _, top_km = row_depths(table)

    q_role, role_of_phase = "q", f"q{phase.lower()}"
    if "q" not in table and role_of_phase in table:
        q_role = role_of_phase
    if "q_inverse" in table:
        return QModel(top_km, _q_inverse(table, q_role))
    q = table.numbers(q_role)
    table.refuse(
        q_role, ~(q >= 1), "is not a Q. Use inf for no loss, or a q_inverse column for 1/Q"
    )
    return QModel.from_q(top_km, q)


def _q_inverse(table: InputTable, q_role: str) -> Floats:
    """The column of 1/Q, which must agree with any column of Q."""
    q_inverse = table.complete("q_inverse")
    table.refuse("q_inverse", q_inverse < 0, "is a negative 1/Q")
    if q_role in table:
        # A run writes both columns, and an edit to only one of them must not be ignored.
        with np.errstate(all="ignore"):
            difference = np.abs(1 / table.numbers(q_role) - q_inverse)
        differs = difference > _RELATIVE_TOLERANCE * q_inverse + _ABSOLUTE_TOLERANCE
        table.refuse(
            q_role, differs, "disagrees with q_inverse. Keep only the column that you mean"
        )
    else:
        table.refuse(
            "q_inverse", q_inverse > 1, "is too large for 1/Q. If it is Q, name the column q"
        )
    return q_inverse
