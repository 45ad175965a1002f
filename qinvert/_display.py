"""How tables and results show themselves: a short repr, a notebook display, and a DataFrame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._base import Array, listing

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Overview:
    """What an object shows of itself.

    ``facts`` are a few values by the name of their attribute, and make up the repr. ``table`` is
    the main table. ``sentences`` and ``warnings`` appear only in a notebook.
    """

    facts: Mapping[str, object]
    table: Mapping[str, Any]
    sentences: Sequence[str] = field(default=())
    warnings: Sequence[str] = field(default=())


class Displayed:
    """A base for public results, which only have to give their `_overview`.

    A dataclass must be declared with ``repr=False``, or its own repr replaces this one.
    """

    def _overview(self) -> Overview:
        raise NotImplementedError

    def __repr__(self) -> str:
        from .report.notebook import short_repr

        return short_repr(type(self).__name__, self._overview())

    def _repr_html_(self) -> str:
        from .report.notebook import html_display

        return html_display(type(self).__name__, self._overview())

    def to_dataframe(self) -> DataFrame:
        """Give the main table as a DataFrame. This needs pandas, which qinvert does not install.

        Returns
        -------
        pandas.DataFrame
            A copy of the table, with the same names of columns.

        Examples
        --------
        >>> qinvert.Table(top_km=[0, 5], q=[200, 900]).to_dataframe()
           top_km    q
        0       0  200
        1       5  900
        """
        from .report.notebook import data_frame

        return data_frame(self._overview().table)


class Table(Displayed, dict[str, Array]):
    """A table: a dict of arrays of one length, by the name of the column.

    It is made and used like any dict. It also shows itself in a notebook, and has `to_dataframe`.

    Examples
    --------
    >>> table = qinvert.Table(top_km=[0, 5], q=[200, 900])
    >>> table
    Table(rows=2, columns='top_km, q')
    >>> table["q"]
    [200, 900]
    """

    __module__ = "qinvert"

    def _overview(self) -> Overview:
        rows = len(next(iter(self.values()), ()))
        return Overview(facts={"rows": rows, "columns": listing(self)}, table=self)
