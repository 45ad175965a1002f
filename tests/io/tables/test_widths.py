"""A header that has more or fewer names than the rows have fields never shifts a column."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qinvert import InputError, read_observations, read_velocity_model

TWO_WORD_HEADER = """\
Event ID  Station  Repi  Depth  Kappa  RMS
101       AAA      12.0  6.5    0.021  0.11
102       BBB      35.0  9.0    0.030  0.14
"""
R_TABLE = '"station" "dist" "depth" "kappa"\n"1" "AAA" 12 6.5 0.021\n"2" "BBB" 35 9 0.030\n'
SAME_ROWS = {
    "two words": TWO_WORD_HEADER,
    "two words, single spaces": "Event ID Station Repi Depth Kappa RMS\n"
    "101 AAA 12 6.5 0.021 0.11\n102 BBB 35 9 0.03 0.14\n",
    "unknown words": "Sta  Origin Time  Repi  Focal Depth  Kappa  Fit RMS\n"
    "AAA        10.25  12.0          6.5  0.021     0.11\n"
    "BBB        17.50  35.0          9.0  0.030     0.14\n",
    "commented": "# Event No  Sta  Dist  Depth  Kappa  RMS\n"
    "  101       AAA  12    6.5    0.021  0.11\n  102       BBB  35    9      0.030  0.14\n",
    "repeated": TWO_WORD_HEADER.replace("\n102", "\n" + TWO_WORD_HEADER.split("\n")[0] + "\n102"),
    "bare units": "sta dist km depth km kappa ms snr\nAAA 12 6.5 21 3\nBBB 35 9 30 4\n",
    "no remarks": "sta dist depth kappa remark\nAAA 12 6.5 0.021\nBBB 35 9 0.03\n",
    "no remarks, commas": "sta,dist,depth,kappa,notes\nAAA,12,6.5,0.021\nBBB,35,9,0.03\n",
    "a blank cell": "sta  snr  dist  depth  kappa  rms\n"
    "AAA  4.0  12.0    6.5  0.021  0.11\nBBB       35.0    9.0  0.030  0.14\n",
    "R": R_TABLE,
    "R with tabs": R_TABLE.replace(" ", "\t"),
    "R with commas": R_TABLE.replace(" ", ","),
    "R without quotes": R_TABLE.replace('"', ""),
    "R after a subset": R_TABLE.replace('"1"', '"17"'),
}


@pytest.mark.parametrize("form", SAME_ROWS)
def test_each_value_gets_its_own_header(read, form):
    data = read(SAME_ROWS[form])
    assert data["station"].tolist() == ["AAA", "BBB"]
    assert data.distance_km.tolist() == [12, 35]
    assert data["source_depth_km"].tolist() == [6.5, 9]
    assert data.kappa_s.tolist() == [0.021, 0.03]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Origin Time Dist Kappa RMS\n10.25 12 0.021 0.11\n7.5 35 0.03 0.14\n", "-,dist,kappa"),
        ("Event Depth Dist Kappa RMS\n6.5 12 0.021 0.11\n19 35 0.03 0.14\n", "depth,dist,kappa"),
        (
            "date,time,dist,kappa,rms\n2020-01-01 10:00,12,0.021,0.1\nx,35,0.03,0.1\n",
            "-,dist,kappa",
        ),
        (
            "Depth Epicentral Distance Kappa\n  6.5                  12 0.021\n"
            "  9.0                  35 0.030\n",
            "depth,dist,kappa",
        ),
        ("event dist kappa\n1 12 0.021 0.003\n2 35 0.03 0.004\n", "event,dist,kappa,error"),
        ("dist kappa\n12 0.021 0.003\n35 0.03 0.004\n", "dist,kappa,error"),
    ],
)
def test_a_header_that_may_fit_in_two_ways_is_a_question(read, text, names):
    with pytest.raises(InputError, match=r"which field has which name.*names="):
        read(text)
    data = read(text, names=names.split(","))
    assert (data.distance_km.tolist(), data.kappa_s.tolist()) == ([12, 35], [0.021, 0.03])


def test_a_count_before_a_distance_is_a_row_name_but_may_be_a_depth(read, tmp_path):
    assert read("dist kappa\n1 12 0.02\n2 35 0.03\n3 9 0.01\n").distance_km.tolist() == [12, 35, 9]
    (tmp_path / "model.txt").write_text("depth vp vs\n1 5 3 2.1\n2 5.5 3.2 2.2\n3 6 3.5 2.3\n")
    with pytest.raises(InputError, match="which field has which name"):
        read_velocity_model(tmp_path / "model.txt")


def test_a_last_column_that_is_seldom_filled_is_no_question(read):
    data = read("dist kappa quality\n" + "12 0.021\n" * 400 + "35 0.03 poor\n")
    assert (len(data), data.kappa_s[-1]) == (401, 0.03)


@pytest.mark.parametrize(
    "text",
    [
        "dist,kappa,quality\n12,0.021\n35,0.03\n",
        "id,year,dist,kappa,rms,snr\n1,2020,12,0.021\n2,2021,35,0.03\n",
        "sta dist kappa snr\nAAA 12 0.021\nBBB 35 0.03\n",
        "label dist kappa snr\nfirst 12 0.021\nsecond 35 0.03\n",
    ],
)
def test_last_columns_that_are_never_filled_are_no_question_if_nothing_can_shift(read, text):
    data = read(text)
    assert (data.distance_km.tolist(), data.kappa_s.tolist()) == ([12, 35], [0.021, 0.03])
    assert any("dist = 12, kappa = 0.021" in note for note in data.notes)
    assert [warning.code for warning in data.warnings] == ["last_fields_missing"]


HEADERS = {
    "distance_km": ["Repi", "Epicentral Distance", "Dist (km)", "dist km"],
    "source_depth_km": ["Depth", "Focal Depth", "Event Depth"],
    "kappa_s": ["Kappa", "t star", "kappa s"],
    "event": ["Event", "Event ID"],
    "first other": ["RMS", "Origin Time", "Back Azimuth"],
    "second other": ["SNR", "No of Picks", "Corner Frequency"],
}


@settings(max_examples=300)
@given(st.data(), st.sampled_from(["<", ">", "^", None]), st.integers(1, 3), st.booleans())
def test_any_spaced_table_is_read_rightly_or_refused(tmp_path_factory, data, align, gap, as_r):
    order = data.draw(st.permutations(list(HEADERS)))
    cell = st.integers(1, 2000).map(lambda thousandths: thousandths / 1000)
    values = {role: data.draw(st.lists(cell, min_size=3, max_size=3)) for role in order}
    columns = [
        [data.draw(st.sampled_from(HEADERS[role])), *map(str, values[role])] for role in order
    ]
    if as_r:
        columns = [["", '"1"', '"2"', '"3"'], *([f'"{c[0]}"', *c[1:]] for c in columns)]
    if align:
        columns = [[f"{text:{align}{max(map(len, c))}}" for text in c] for c in columns]
    path = tmp_path_factory.getbasetemp() / "spaced.txt"
    path.write_text("".join((" " * gap).join(row) + "\n" for row in zip(*columns, strict=True)))
    try:
        found = read_observations(path)
    except InputError:
        assert not as_r
        assert not (align and gap > 1), "aligned columns leave no doubt"
        return
    for role in ("distance_km", "source_depth_km", "kappa_s"):
        assert found[role].tolist() == values[role]
