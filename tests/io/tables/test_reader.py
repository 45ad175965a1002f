import csv
import re

import pandas
import pytest
from numpy.testing import assert_allclose

from qinvert import InputError, read_observations


def lines(text):
    return text.splitlines(keepends=True)


def each_row(text, change):
    return lines(text)[0] + "".join(change(line) for line in lines(text)[1:])


FORMS = {
    "tabs": lambda t: t.replace(",", "\t"),
    "semicolons": lambda t: t.replace(",", ";"),
    "spaces": lambda t: t.replace(",", "   "),
    "aligned by tabs": lambda t: t.replace(",", "\t\t", 3).replace(",", "\t"),
    "padded": lambda t: t.replace(",", " , "),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": lambda t: t.replace(",", " ").replace(".", ","),
    "quoted decimal commas": lambda t: "".join(
        '"' + line.strip().replace(",", '","').replace(".", ",") + '"\n' for line in lines(t)
    ),
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.replace("kappa_s", "κ (s)").encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "cp1252": lambda t: t.replace("rock", "roché").encode("cp1252"),
    "cp1251": lambda t: t.replace("rock", "скала").encode("cp1251"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "fortran": lambda t: re.sub(r",0\.0(\d{4})", r",0.\1D−01", t),
    "comments": lambda t: (
        "# kappa and distance\n" + each_row(t, lambda line: line.rstrip() + " # ok, yes\n# no\n")
    ),
    "commented header": lambda t: "# Table 2\n# " + t.replace(",", " "),
    "titles": lambda t: "Table 2: kappa, distance, and station\nAnderson & Hough, 1984\n\n" + t,
    "empty rows": lambda t: each_row(t, lambda line: line + ",,,,,,\n\n"),
    "trailing delimiters": lambda t: each_row(t, lambda line: line.rstrip() + ",\n"),
    "quoted commas": lambda t: t.replace("rock", '"rock, hard"'),
    "spellings": lambda t: (
        t.replace("station", "STA").replace("distance_km", "Repi [km]").replace("kappa_s", "t*")
    ),
    "units row": lambda t: t.replace(
        "distance_km,kappa_s,peak_accel_cm_s2", "dist,kappa,peak\n,,,s,km,s,"
    ),
    "spaced units": lambda t: t.replace(",", " ").replace("distance_km", "dist (km)"),
    "repeated header": lambda t: "".join(lines(t)[:9] + lines(t)[:1] + lines(t)[9:]),
}


@pytest.mark.parametrize("form", FORMS)
def test_san_fernando_reads_alike_in_every_form(examples, read, form):
    text = (examples / "san-fernando.csv").read_text()
    rows, data = list(csv.DictReader(lines(text))), read(FORMS[form](text))
    assert data["station"].tolist() == [row["station"] for row in rows]
    for column in ("distance_km", "kappa_s"):
        assert_allclose(data[column], [float(row[column]) for row in rows], rtol=1e-14)


def test_rows_that_are_left_out_are_said(read):
    data = read("sta,dist,kappa\nA,1,0.01\n#5,2,0.02\nTotal,3,0.03\n")
    assert (len(data), "line 3" in data.notes[0], "Line 4" in data.warnings[0]) == (1, True, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dist,kappa\n1,0.01\n2,0.O2\n", r"line 3, column 'kappa': '0.O2' is not a number"),
        ("dist,kappa\n1_0,0.01\n", "'1_0' is not a number"),
        ("dist,kappa\n1x,0.0l\n2,0.02\n", "line 2"),
        ("dist,kappa\n10,45\n", "milliseconds"),
        ("dist,kappa\n80000,0.04\n", "metres"),
        ("dist,depth,kappa\n80,12000,0.04\n", "metres"),
        ("dist,kappa\n-3,0.04\n", "negative distance"),
        ("dist,kappa\n3,inf\n", "finite"),
        ("dist,kappa,tstar\n3,0.04,0.05\n", "'kappa' and 'tstar' could each be"),
        ("dist,kappa,kappa\n3,0.04,0.05\n", "could each be"),
        ("dist,decay\n3,0.04\n", "no kappa_s column"),
        ("dist,kappa,depth (leagues)\n3,0.04,2\n", "unit of"),
        ('dist,kappa\n"1,234",0.04\n', "ambiguous"),
        ("dist;kappa\n1.234;4e-2\n", "ambiguous"),
        ("dist,kappa\n#DIV/0!,0.04\n3,0.04\n", "line 2"),
        ("dist,kappa\n3,0.04\n9,5,0,04\n4,0.04\n", "line 3 has 4 fields"),
        ("dist,kappa,sta\n3,0.04,A\n4,0.04\n5,0.04,B\n", "line 3 has 2 fields"),
        ('dist,kappa,sta\n3,0.04,"A\n4,0.04,B\n5,0.04,C\n', "quot"),
        ("rhyp,kappa\n3,0.04\n", "no source depths"),
        ("rhyp,depth,kappa\n3,9,0.04\n", "less than the source depth"),
        ("dist,kappa,phase\n3,0.04,X\n", "neither P nor S"),
        ("dist,kappa,format_version\n3,0.04,2\n", "upgrade"),
        ("3 0.04\n5 0.05\n", "names="),
        ("dist,kappa\n", "no rows"),
        ("", "no rows"),
        ("dist,kappa\n" + "1" * 200_000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_data_frame():
    data = read_observations(
        pandas.DataFrame({"Sta": ["041", "NA", None], "R": [1, 2, 3], "kappa": [0.1, None, 0.2]})
    )
    assert (data["station"].tolist(), data.distance_km.tolist()) == (["041", ""], [1, 3])
