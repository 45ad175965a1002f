import contextlib
import csv
import re
import zipfile

import numpy as np
import openpyxl
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import qinvert
from qinvert import InputError, read_observations
from qinvert.io.tables import layout
from qinvert.io.tables.writing import save_csv


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_observations(path, **options)

    return read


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


def test_a_workbook_gives_the_same_q(examples, tmp_path):
    header, *rows = csv.reader(lines((examples / "san-fernando.csv").read_text()))
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Data")
    for row in [
        ["San Fernando, 1971"],
        [],
        header,
        *([int(r[0]), r[1], *map(float, r[2:])] for r in rows),
    ]:
        sheet.append(row)
    for cell in sheet["A"]:
        cell.number_format = "000"
    book.save(tmp_path / "a.xlsx")
    one, two = (
        qinvert.invert(path, "northridge")
        for path in (tmp_path / "a.xlsx", examples / "san-fernando.csv")
    )
    assert_array_equal(one.q_model.q_inverse, two.q_model.q_inverse)
    assert one.data["station"][0] == "041"
    book.copy_worksheet(sheet)
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        read_observations(tmp_path / "b.xlsx")
    assert len(read_observations(tmp_path / "b.xlsx", sheet="Data")) == 196


@pytest.mark.parametrize(
    ("text", "options", "distance"),
    [
        ("dist_m,Kappa (ms)\n30000,45\n", {}, 30),
        ("Distance [degrees];tstar\n1;0.045\n", {}, 111.19492664),
        ("gcarc kappa\n1 0.045\n", {}, 111.19492664),
        ("rhyp,evdp,κ\n13,5,4.5e-2\n", {}, 12),
        ("rhyp,repi,kappa\n13,11,0.045\n", {}, 11),
        ("x,decay\n30,45\n", {"columns": {"distance_km": "x", "kappa_ms": "decay"}}, 30),
        ("x,decay (ms)\n30,45\n", {"columns": {"distance_km": "x", "kappa_s": "decay (ms)"}}, 30),
        ("dist,kappa,tstar\n30,0.045,1\n", {"columns": {"kappa_s": "kappa"}}, 30),
        ("A 30 7 0.045 9\n", {"names": ["sta", "dist", "-", "kappa"]}, 30),
        # One degree along the equator, across 180°.
        ("evla,evlo,stla,stlo,kappa\n0,179.5,0,-179.5,0.045\n", {}, 111.319491),
        (
            "sta,lat,lon,kappa\nA,0,179.5,0.045\n",
            {"stations": {"name": ["A"], "lat": [0], "lon": [180.5]}},
            111.319491,
        ),
    ],
)
def test_units_and_distances(read, text, options, distance):
    data = read(text, **options)
    assert_allclose([data.distance_km[0], data.kappa_s[0]], [distance, 0.045], rtol=1e-8)


def test_stations_from_station_xml(read, tmp_path):
    from obspy.core.inventory import Inventory, Network, Station

    Inventory([Network("XX", [Station("041", 0, 1, 850)])]).write(
        str(tmp_path / "s.xml"), "STATIONXML"
    )
    data = read("sta,evla,evlo,kappa\n041,0,0,0.03\n", stations=tmp_path / "s.xml")
    assert_allclose([data.distance_km[0], data["station_elevation_km"][0]], [111.319491, 0.85])


def test_missing_kappa_drops_rows_and_negative_kappa_stays(read):
    data = read("dist,kappa\n1,\n2,NaN\n3,-999\n4,−0.004\n5,0.02\n6,-9999.0\n")
    assert data.kappa_s.tolist() == [-0.004, 0.02]
    assert data.warnings == ("Dropped 4 rows without a κ: lines 2, 3, 4, 7.",)


def test_rows_that_are_left_out_are_said(read):
    data = read("sta,dist,kappa\nA,1,0.01\n#5,2,0.02\nTotal,3,0.03\n")
    assert (len(data), "lines 3" in data.notes[0], "Line 4" in data.warnings[0]) == (1, True, True)


def test_a_zero_or_missing_error_is_no_infinite_weight(read):
    data = read("dist,kappa,sigma\n1,0.01,0\n2,0.01,\n3,0.01,0.002\n4,0.01,0.004\n")
    assert_allclose(data["kappa_error_s"], [0.003, 0.003, 0.002, 0.004])
    assert "kappa_error_s" not in read("dist,kappa,sigma\n1,0.01,0\n")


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
        ("3 0.04\n5 0.05\n", "--names"),
        ("dist,kappa\n", "no rows"),
        ("", "no rows"),
        ("dist,kappa\n" + "1" * 200_000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "MAX_UNPACKED", 1000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2000)
    with pytest.raises(InputError, match="unpacks"):
        read_observations(tmp_path / "a.xlsx")


def test_a_data_frame():
    data = read_observations(
        pandas.DataFrame({"Sta": ["041", "NA", None], "R": [1, 2, 3], "kappa": [0.1, None, 0.2]})
    )
    assert (data["station"].tolist(), data.distance_km.tolist()) == (["041", ""], [1, 3])


NAMES = (
    st.text(st.sampled_from("=+-@#'\"<$_,; .1Ea/κ"), min_size=1, max_size=6)
    .map(str.strip)
    .filter(bool)
)


@given(st.lists(NAMES | st.sampled_from(["041", "NA", "1E5", "=1+1"]), min_size=1, max_size=4))
def test_names_come_back_unchanged_and_are_no_formulas(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("names") / "a.csv"
    save_csv(
        path, {"station": names, "distance_km": [1.5] * len(names), "kappa_s": [0.01] * len(names)}
    )
    assert read_observations(path)["station"].tolist() == names
    assert not any(
        row[0].startswith(("=", "@")) for row in csv.reader(lines(path.read_text("utf-8")))
    )


PIECES = [
    *',;\t \n\n\r"#-.0159eD',
    "nan",
    "inf",
    "1e999",
    "κ",
    "\x00",
    "−",
    "dist",
    "kappa",
    "depth",
    "sta",
    "rhyp",
    "top_km",
    "vp",
    "vs",
    "H",
    "LAYER",
    "mantle",
    "MODEL.01",
    "evla",
    "(m)",
    "3.5",
    "6.0",
]
STARTS = [
    "",
    "dist,kappa\n",
    "sta rhyp depth kappa err\n",
    "depth,vp,vs\n",
    "H vs qs\n",
    "title\n2\n",
    "5.5 3.1 1.7\n",
    "2\n",
]


@settings(max_examples=500)
@given(
    st.binary(max_size=40)
    | st.builds(
        lambda a, b: (a + "".join(b)).encode(),
        st.sampled_from(STARTS),
        st.lists(st.sampled_from(PIECES), max_size=25),
    )
)
def test_readers_give_data_or_an_input_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzz"
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        data = read_observations(path)
        assert np.isfinite(data.kappa_s + data.distance_km).all()
    with contextlib.suppress(InputError):
        assert np.isfinite(qinvert.read_velocity_model(path).top_km).all()
    with contextlib.suppress(InputError):
        assert (qinvert.read_q_model(path).q_inverse >= 0).all()


@pytest.mark.parametrize("phase", ["p", "s"])
def test_tonga_inverts_unedited(shared, cli, phase):
    found = cli(
        "invert",
        shared / f"tonga/{phase}_tstar.dat",
        "--names",
        "station,event_lat,event_lon,depth,t*,error",
        "--stations",
        shared / "tonga/station.lst",
        "--stations-names",
        "station,lon,lat,elevation_km",
        "--model",
        shared / "velocity-models/ak135.tvel",
        "--phase",
        phase,
        "--layer-thickness",
        20,
        "--out",
        "run",
        "--no-report",
        "--json",
    )
    assert found.json["count"] == {"p": 20862, "s": 1434}[phase]
    assert "Flat layers" in found.err
