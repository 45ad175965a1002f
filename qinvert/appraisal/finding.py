"""What every appraisal returns, and the tables that several of them make."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import cast

import numpy as np

from .._base import Columns, Floats
from .._display import Displayed, Overview, Table
from ..inversion.fingerprint import fingerprint
from ..inversion.result import Result

Ranges = Sequence[tuple[float, float]]
"""Depth ranges, each as its top and bottom in km."""

CURVE_POINTS = 40
"""Enough for a smooth line across one panel of a figure."""
LEAST_SPAN_KM = 1e-9
"""Rows that are all at one distance share one bin."""
TASKS_PER_ENSEMBLE = 32
"""Enough to keep many workers busy. Each task carries a copy of the problem, so more cost time."""


@dataclass(frozen=True, eq=False, repr=False)
class Appraisal(Displayed):
    """One test of a result: what it means in words, its tables, and its settings.

    Each test returns a subclass, such as `Bounds`, which also has the numbers of the summary as
    attributes. Make a plain one to add a test of your own to a run with `add_appraisal`.

    Parameters
    ----------
    name : str
        The test's name, which is also the name of its main table.
    summary : str
        The finding in words. That of qinvert's own tests is a `Note`.
    tables : dict of str to Table
        The tables by name. There are none if the test could not be made.
    settings : dict, optional
        The choices that the test was made with.
    run_fingerprint : str, optional
        Identifies the result that was tested. See `belongs_to`.

    Examples
    --------
    >>> mine = qinvert.Appraisal("sites", "One site is slow.", {"sites": {"term_s": [0.02]}})
    >>> mine, mine.table
    (Appraisal(name='sites', tables='sites'), Table(rows=1, columns='term_s'))
    """

    name: str
    summary: str
    tables: dict[str, Columns]
    settings: dict[str, object] = field(default_factory=dict)
    run_fingerprint: str | None = None

    def __post_init__(self) -> None:
        # Whatever else a user gives as a table is kept as it is, and checked when it is stored.
        tables = dict(self.tables)
        for name, columns in self.tables.items():
            if isinstance(columns, Mapping):
                tables[name] = Table(columns)
        object.__setattr__(self, "tables", tables)

    @property
    def table(self) -> Table:
        """The main table, as a dict of arrays."""
        return cast(Table, self.tables[self.name])

    def belongs_to(self, result: Result) -> bool:
        """Tell whether this appraisal was made from a result.

        Parameters
        ----------
        result : Result
            A result, either new or read from its folder.

        Returns
        -------
        bool
            Whether the result has the numbers of the one that was tested. A ratio belongs to both
            of its runs, and an appraisal with no fingerprint belongs to any.
        """
        return self.run_fingerprint is None or fingerprint(result) in self._fingerprints()

    def _fingerprints(self) -> tuple[str | None, ...]:
        return (self.run_fingerprint,)

    def _facts(self) -> tuple[str, ...]:
        """The attributes that the repr shows."""
        return ()

    def _overview(self) -> Overview:
        values = summary_values(self)
        facts = {name: _tuple_if_list(values[name]) for name in self._facts()}
        first_table = next(iter(self.tables.values()), {})
        return Overview(
            facts=facts or {"name": self.name, "tables": ", ".join(self.tables)},
            table=dict(self.tables.get(self.name, first_table)),
            sentences=[self.summary],
        )


def summary_values(appraisal: Appraisal) -> dict[str, object]:
    """The fields that a subclass adds, as plain numbers and lists.

    A summary is worded from these alone, so each of its numbers is sure to be an attribute.
    A field that is declared with ``repr=False`` is left out.
    """
    added = [each.name for each in fields(appraisal) if each.kw_only and each.repr]
    return {name: np.asarray(getattr(appraisal, name)).tolist() for name in added}


def _tuple_if_list(value: object) -> object:
    """A repr rounds the numbers of a tuple."""
    return tuple(value) if isinstance(value, list) else value


def kappa_curve(distance_km: Floats, kappa_s: Floats) -> Columns:
    """The mean distance and κ in equal bins of distance. Empty bins are left out."""
    position = (distance_km - distance_km.min()) / max(np.ptp(distance_km), LEAST_SPAN_KM)
    bin_of_row = np.unique(np.round(position * (CURVE_POINTS - 1)), return_inverse=True)[1]
    rows_in_bin = np.bincount(bin_of_row)
    return {
        "distance_km": np.bincount(bin_of_row, distance_km) / rows_in_bin,
        "predicted_kappa_s": np.bincount(bin_of_row, kappa_s) / rows_in_bin,
    }


def member_table(
    top_km: Floats, *, per_layer: dict[str, Floats], per_member: dict[str, Floats] | None = None
) -> Columns:
    """A long table with a row for each member and layer, from arrays of members by layers."""
    members = len(next(iter(per_layer.values())))
    repeated = {"member": np.arange(1, members + 1), **(per_member or {})}
    table: Columns = {name: np.repeat(values, len(top_km)) for name, values in repeated.items()}
    table["top_km"] = np.tile(top_km, members)
    return table | {name: values.ravel() for name, values in per_layer.items()}
