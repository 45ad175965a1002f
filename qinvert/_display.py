"""How tables and results show themselves: a short repr, a notebook display, and a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ._base import Array, listing
from ._wording import heading, rounded, show

if TYPE_CHECKING:
    from pandas import DataFrame

ROWS_SHOWN = 12
"""Few enough to leave the next cell of a notebook on the screen."""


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

        return short_repr(type(self).__name__, self._overview())

    def _repr_html_(self) -> str:

        return _html_display(type(self).__name__, self._overview())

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

        return _data_frame(self._overview().table)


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


def short_repr(name: str, overview: Overview) -> str:
    """One line, with the object's class and its main facts."""
    facts = ", ".join(f"{key}={_fact(value)}" for key, value in overview.facts.items())
    return f"{name}({facts})"


def _fact(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return rounded(value)
    if isinstance(value, tuple) and len(value) == 1:
        return f"({_fact(value[0])},)"
    if isinstance(value, tuple):
        return f"({', '.join(map(_fact, value))})"
    return repr(value)


def _html_display(name: str, overview: Overview) -> str:
    """The main facts, the warnings and the first rows of the main table. All text is escaped."""
    parts = [f"<p><code>{escape(short_repr(name, overview))}</code></p>"]
    parts += [f"<p>{escape(text)}</p>" for text in overview.sentences]
    parts += [f"<p><b>Warning:</b> {escape(text)}</p>" for text in overview.warnings]
    if overview.table:
        parts.append(_html_table(overview.table))
    return f"<div>{''.join(parts)}</div>"


def _html_table(table: Mapping[str, Any]) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    columns = list(table.values())
    first_rows = zip(*(column[:ROWS_SHOWN] for column in columns), strict=True)
    head = row("th", map(heading, table))
    body = "".join(row("td", map(show, values)) for values in first_rows)
    html = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    if len(columns[0]) > ROWS_SHOWN:
        html += f"<p>These are the first {ROWS_SHOWN} of {len(columns[0])} rows.</p>"
    return html


def _data_frame(table: Mapping[str, Any]) -> DataFrame:
    """A copy of a table, for pandas."""
    try:
        import pandas
    except ImportError:
        raise ImportError(
            "to_dataframe needs pandas. Install it with `pip install pandas`"
        ) from None

    def for_pandas(column: Any) -> Any:
        values = np.asarray(column)
        # pandas cannot group or sort NumPy's strings of variable width.
        return values.astype(object) if values.dtype.kind == "T" else values

    return pandas.DataFrame({name: for_pandas(column) for name, column in table.items()})
