"""A table over the limit of rows is refused before it is split, and no other is."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qinvert import InputError, fit_scaling, read_observations
from qinvert.io.tables import reader, rows

LIMIT = 400
NO_ROWS = ["", "  ", ",,", '"","",""', "# 1,2,3", " # x", "Total,1,2", "sta,dist,kappa"]
ROWS = ["A,10,.02", '"A",10,.02', '"two\nlines",10,.02', '"A ""B""",10,.02', ",10,.02"]


@pytest.fixture(autouse=True, scope="module")
def low_limit():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows, "MAX_ROWS", LIMIT)
        patch.setattr(reader, "MAX_ROWS", LIMIT)
        yield


@pytest.mark.parametrize("read", [read_observations, fit_scaling])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_one_row_too_many_is_refused_unsplit(monkeypatch, tmp_path, read, line_end, encoding):
    monkeypatch.delattr(reader, "split_into_lines")
    lines = ["A title", "sta,dist,kappa", "# a remark", *['"Orléans",10,.02'] * (LIMIT + 1), ""]
    (tmp_path / "k.csv").write_bytes(line_end.join(lines).encode(encoding))
    with pytest.raises(InputError, match="limit of 400 rows"):
        read(tmp_path / "k.csv")


@given(st.lists(st.sampled_from(NO_ROWS), max_size=5), st.sampled_from(ROWS), st.booleans())
def test_lines_that_are_no_rows_do_not_count(tmp_path_factory, others, row, has_last_line_end):
    path = tmp_path_factory.getbasetemp() / "full.csv"
    lines = ["sta,dist,kappa", *[ROWS[0]] * (LIMIT - 2), row, *others, row, *others]
    path.write_text("\n".join(lines) + "\n" * has_last_line_end)
    assert len(read_observations(path)) == LIMIT


def test_a_table_in_memory_has_the_same_limit():
    with pytest.raises(InputError, match="limit of 400 rows"):
        read_observations({"dist": range(LIMIT + 1), "kappa": 0.02})
