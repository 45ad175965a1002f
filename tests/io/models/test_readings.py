"""Files that look like another format, or whose own words are a trap."""

import re

import pytest
from numpy.testing import assert_allclose

from qinvert import InputError, read_q_model, read_velocity_model
from qinvert._notes import with_code

VP_AND_RATIO = "3.0 4.8 1.75\n12.0 6.0 1.73\n15.0 6.7 1.74\n0 8.0 1.76\n"
SOFT_RATIO = "0.03 0.25 5.0 1.8\n0.2 0.7 2.9 2.0\n0 1.4 1.9 2.3\n"
TWO_TITLES = "Basin model, second version\nColumns: layer thickness, P speed, S speed, density\n"
P_LAYERS = "\n 4.70 0.00\n 6.05 7.00\n 7.8528.00\n"
S_LAYERS = "\n 2.70 0.00\n 3.50 7.00\n 4.4528.00\n"
BASIN = "\n 1.80 0.00\n 2.40 0.30\n 3.10 0.90\n"
CHANCE_TITLES = [
    "Our lab's model",
    "Our lab’s velocities",
    "Western U.S model",
    "N-S model",
    "North vs south",
    "P and S model",
]
NODES = "0 3.8 2.1 2.3\n4 5.4 3.1 2.6\n"
VELEST_S = (
    "Valley model, shear waves\n  2  vel,depth\n 2.75  -2.00  1.000 {}\n 3.50   6.00  1.000\n"
)


@pytest.mark.parametrize(
    ("text", "option", "top_km", "vp_km_s"),
    [
        (VP_AND_RATIO, "--model-names thickness_km,vp_km_s,vp_vs", 3, 6),
        (SOFT_RATIO, "--model-format fk-ratio", 0.03, 2.03),
        (
            TWO_TITLES + "1.5 3.8 2.1 2.3\n4.0 5.4 3.1 2.6\n12.0 6.1 3.5 2.7\n15.0 6.7 3.8 2.9\n",
            "--model-names thickness_km,vp_km_s,vs_km_s",
            1.5,
            5.4,
        ),
        (
            "a\n3\n3 4.8 2.8\n5 6 3.5\n8 6.7 3.8\n",
            "--model-names thickness_km,vp_km_s,vs_km_s",
            3,
            6,
        ),
        (
            "2\n0 5 3 2.6 200 100\n9 6 3.5 2.7 400 200\n",
            "--model-names depth_km,vp_km_s,vs_km_s",
            9,
            6,
        ),
        (
            "5 2.6 5.8 3.4\n0 3.3 8.0 4.5\n",
            "--model-names thickness_km,density_g_cm3,vp_km_s,vs_km_s",
            5,
            8,
        ),
        (
            "# d vp vp/vs\n4 3 1.7\n0 4 1.7\n",
            "--model-names thickness_km,vp_km_s,vp_vs",
            4,
            4,
        ),
        ("Our lab's model for the valley" + P_LAYERS, "--model-format crh-p", 7, 6.05),
        (
            "depth,thickness,vp,vs\n0,4,4.5,2.6\n7,10,6,3.5\n12,0,6.7,3.8\n",
            "--model-column depth_km=depth",
            7,
            6,
        ),
        ("thickness,vp\n0,4.5\n4,6\n12,6.7\n", "--model-column top_km=thickness", 4, 6),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_question_names_the_option_that_settles_it(cli, tmp_path, text, option, top_km, vp_km_s):
    (tmp_path / "model.txt").write_text(text)
    question = cli("models", "model.txt")
    assert (question.status, question.out, option in question.err) == (2, "", True)
    answer = cli("models", "model.txt", *option.split())
    assert_allclose([answer.column("top_km")[1], answer.column("vp_km_s")[1]], [top_km, vp_km_s])


def test_a_question_shows_the_first_rows_of_each_reading(read):
    with pytest.raises(InputError) as refusal:
        read(SOFT_RATIO)
    shown = " ".join(str(refusal.value).split())
    columns = " in read_velocity_model, it starts: top_km vp_km_s vs_km_s "
    assert f'format="fk"{columns}0 5 0.25 0.03 2.9 0.7 0.23 1.9 1.4' in shown
    assert f'format="fk-ratio"{columns}0 1.25 0.25 0.03 2.03 0.7 0.23 2.66 1.4' in shown


@pytest.mark.parametrize(
    ("text", "phase"),
    [
        ("VAL P model" + P_LAYERS, "P"),
        ("S. California P-wave" + P_LAYERS, "P"),
        ("MODEL Vs from a survey" + S_LAYERS, "S"),
        ("Anza Vs 1984" + S_LAYERS, "S"),
        ("shear velocities" + S_LAYERS, "S"),
        (VELEST_S.format("S-VELOCITY MODEL"), "S"),
        *((title + layers, None) for title in CHANCE_TITLES for layers in (P_LAYERS, BASIN)),
        ("Vp/Vs 1.73" + P_LAYERS, None),
        ("S model" + P_LAYERS, None),
        ("P model" + S_LAYERS, None),
        (VELEST_S.format(""), None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_title_gives_the_phase_only_if_it_clearly_names_one(read, text, phase):
    if phase is None:
        with pytest.raises(InputError, match="Is it P or S"):
            read(text)
    else:
        assert read(text).phases == (phase,)


def test_a_suffix_does_not_turn_thicknesses_into_nodes(tmp_path):
    (tmp_path / "basin.tvel").write_text(TWO_TITLES + "1.5 3.8 2.1 2.3\n4.0 5.4 3.1 2.6\n")
    with pytest.raises(InputError, match="thickness_km"):
        read_velocity_model(tmp_path / "basin.tvel")


def test_an_s_block_is_completed_with_vp(read):
    model = read(VELEST_S.format("S-VELOCITY MODEL"), vp_vs=1.73)
    assert_allclose([model.vs_km_s[0], model.vp_km_s[0]], [2.75, 2.75 * 1.73])


@pytest.mark.parametrize(
    ("columns", "top_km"),
    [
        ({"H (km)": [0, 4, 12, 30]}, [0, 4, 12, 30]),
        ({"H (km)": [4, 8, 18, 30]}, [0, 4, 12, 30]),
        ({"depth_km": [-2, 2, 12, 30], "thickness_km": [4, 10, 18, 0]}, [-2, 2, 12, 30]),
        ({"depth": [2, 12, 30, None], "thickness": [4, 10, 18, None]}, [-2, 2, 12, 30]),
        ({"depth": [4, 14, 32, 99], "thickness": [4, 10, 18, 0]}, [0, 4, 14, 32]),
        ({"depth": [2, 9, 23, 40], "thickness": [4, 10, 18, 0]}, [0, 4, 14, 32]),
        ({"depth": [-2, 0, 2, 4], "thickness": [2, 2, 2, 2]}, [-2, 0, 2, 4]),
        ({"depth": [0, 1.3, 2.7, 4], "thickness": [1.33, 1.33, 1.33, 0]}, [0, 1.33, 2.66, 3.99]),
        ({"depth": [4, 14, 32, ">32"], "thickness": [4, 10, 18, "half-space"]}, [0, 4, 14, 32]),
        ({"depth": ["0-4", "4-14", "14-32", ""], "thickness": [4, 10, 18, 0]}, [0, 4, 14, 32]),
        ({"z": [-2, 2, 12, 30], "thickness": [4, 10, 18, 0]}, [-2, 2, 12, 30]),
        ({"z": [350, 346, 336, 318], "thickness": [4, 10, 18, 0]}, [0, 4, 14, 32]),
    ],
)
def test_depths_and_thicknesses(columns, top_km):
    assert_allclose(read_velocity_model(columns | {"vs": [2.6, 3.5, 3.8, 4.5]}).top_km, top_km)
    assert_allclose(read_q_model(columns | {"q": 300}).top_km, top_km)


def doubts(model):
    return [note for note in model.notes if note.startswith("Check")]


@pytest.mark.parametrize(
    ("text", "advice", "phase", "top_km", "velocity"),
    [
        ("socal P\nsocal S\n" + NODES, 'names=["depth_km", "vp_km_s", "vs_km_s"]', "S", 4, 3.1),
        ("0 3 1.7 2.2\n1 3 1.8 2.2\n1 4 2.2 2.4\n3 4.4 2.4 2.4\n", '"vp_vs"', "S", 1, 2.2),
        ("0.09 1.75 1.73\n0.1 2.1 1.73\n0 2.38 1.73\n", '"vp_km_s", "vp_vs"', "S", 0.09, 2.1),
        ("2\n1 3 1.7 2.2 45 22\n999 4 2 2.3 120 60\n", "names=", "S", 1, 2),
        ("Vp for P and S picks" + P_LAYERS, "crh-s", "P", 7, 6.05),
        ("Vp for P and S picks" + BASIN, "crh-s", "P", 0.3, 2.4),
        *((title + S_LAYERS, "crh-p", "S", 7, 3.5) for title in CHANCE_TITLES),
        (VELEST_S.format("P-VELOCITY MODEL").replace("6.00", "1.00"), "velest-s", "P", 1, 3.5),
        ("P model\n 3.80    0\n 4.10    1\n", "4.1 km/s at 0.01 km", "P", 1, 4.1),
        ("top,bottom,vp\n0,4,4.5\n7,9,6\n", '{"bottom_km": "bottom"}', "P", 7, 6),
        ("top,thickness,vp\n0,11,5\n10.5,0,6\n", '{"thickness_km": "thickness"}', "P", 10.5, 6),
        ("depth,thickness,vp\n0,5.5,5\n6,10.2,6\n16,0,7\n", '{"depth_km": "depth"}', "P", 5.5, 6),
        ("depth,thickness_km,vp\n50,0.05,2\n150,0.1,3\n,,4\n", '"depth"', "P", 0.05, 3),
        ("depth,thickness,vs\n(2),4,2.6\n2,0,3.5\n", "'(2)' is not a number", "S", 4, 3.5),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_slight_doubt_is_a_warning_and_no_question(read, text, advice, phase, top_km, velocity):
    model = read(text)
    assert (model.top_km[1], model.profile(phase)[0][1]) == (top_km, velocity)
    (doubt,) = doubts(model)
    assert advice in doubt


@pytest.mark.parametrize(
    ("text", "top_km"),
    [
        ("0.5 1.12 2.24\n1 1.24 2.48\n0 2 4\n", [0, 0.5, 1.5]),  # Vp/Vs would rise with Vs
        ("bottom,thickness,vp\n5,4.77,2\n26,21.02,4\n45,19.21,6\n,,8\n", [0, 4.77, 25.79, 45]),
        ("depth,th,vp\n0,7.1,5\n4,2.2,6\n9,3.5,7\n", [0, 4, 9]),  # thorium
        ("1 5 3 2.6\n30 6 3.5 2.7\nmantle\n30 8 4.5 3.3\n", [1, 30]),
    ],
)
def test_files_that_leave_no_doubt(read, text, top_km):
    model = read(text)
    assert (model.top_km.tolist(), doubts(model)) == (top_km, [])


def test_a_suffix_is_believed_of_depths_that_start_below_the_surface(tmp_path):
    (tmp_path / "crust.nd").write_text("1 5 3 2.6\n5 6 3.5 2.7\n")
    model = read_velocity_model(tmp_path / "crust.nd")
    assert (model.top_km.tolist(), len(doubts(model))) == ([1, 5], 1)


def test_no_interface_is_higher_than_the_mountains():
    with pytest.raises(InputError, match="above the highest mountain"):
        read_velocity_model({"elevation": [30, 12, 0], "vs": [4.5, 3.5, 2.6]})


def test_a_model_that_is_beyond_doubt_but_unlike_the_earth_is_noted():
    (note,) = read_velocity_model({"top_km": [0, 5], "vs": [5.2, 6.1]}).notes
    assert re.search("unlike the Earth: Vs is 6.1 km/s at 5 km", note)


@pytest.mark.parametrize(
    ("columns", "is_used"),
    [
        ({"qs": 600, "eta": [1.0, 0.9]}, False),
        ({"qs": 600, "eta": [0.1, 0.05], "epsilon": 0.2}, False),
        ({"eta": [0.1, 0.05]}, False),
        ({"qs": 20, "eta": [0.6, 0.4]}, True),
    ],
)
def test_eta_is_an_exponent_only_if_it_cannot_be_anisotropy(columns, is_used):
    table = {"top_km": [0, 15], "vs": [3.2, 3.9]} | columns
    model = read_velocity_model(table)
    assert (model.q_exponent is not None) == is_used
    assert bool(with_code(model.notes, "eta_not_used")) != is_used
    chosen = read_velocity_model(table, columns={"q_exponent": "eta"})
    assert chosen.q_exponent.tolist() == columns["eta"]


def test_a_doubt_about_a_model_is_a_warning_of_the_commands(cli, tmp_path):
    (tmp_path / "m.crh").write_text("P and S model" + S_LAYERS)
    (tmp_path / "rows.csv").write_text("distance_km,source_depth_km\n10,8\n")
    for command in ("models m.crh", "trace rows.csv --model m.crh"):
        said = cli(*command.split()).err
        assert (said.count("Check m.crh"), "warning: Check m.crh" in said) == (1, True)
