"""An option without an effect gives a warning, and the command still succeeds."""

import re

import pytest

import qinvert
from tests.conftest import ROOT
from tests.synthetic import borehole_pair, record, write_sac

SPECTRUM = "spectrum --mw 6 --distance 40 --frequencies 3"
TABLE = "table.csv --model anza"
FORWARD = f"forward {TABLE} --q q.csv"
MEASURE = "measure records --out out --no-report"
BOREHOLE = "site borehole pair --out out --no-report"
SCALING = "scaling fit kamchatka.csv --out out --no-report"

UNUSED = [
    (SPECTRUM, "--f-max 3 --length 30 --rise-time 3 --q-exponent 0.5"),
    (SPECTRUM, "--f-max 10 --forward-share 0.5 --rupture-velocity 3.4"),
    (f"{SPECTRUM} --source savage --length 9", "--stress-drop 5 --corner 1 --f-max 3"),
    (f"{SPECTRUM} --corner 1", "--stress-drop 3"),
    (SPECTRUM, "--moment-unit dyne-cm --band 1:2 --points 5"),
    (SPECTRUM, "--unit cm --stations a --stations-names a --events a --picks a --metadata a"),
    (f"{SPECTRUM} --quantity velocity", "--motion displacement"),
    ("spectrum --distance 40 --observed records --unit cm --fit-moment 1:5", "--mw 6"),
    ("site transfer rock.csv --frequencies 1", "--q-exponent 0.5 --points 9"),
    (FORWARD, "--band 2:9 --window 5 --grid 0.1"),
    (f"{FORWARD} --rays window --band 2:9", "--grid 0.5"),
    (f"trace {TABLE}", "--stations-names a,b --sheet one"),
    (f"trace {TABLE} --all-arrivals", "--window 3"),
    ("trend table.csv", "--ignore-errors"),
    ("models", "--vp-vs 1.7 --model-format nd --model-names a --model-column a=b"),
    (f"{MEASURE} --method brune", "--stress-drop 3"),
    (f"{MEASURE} --band 5:25", "--stress-drop 5"),
    (MEASURE, "--model anza --stations-names a,b"),
    (f"{BOREHOLE} --smoothing none", "--smooth-width 0.1"),
    (f"{SCALING} --q-exponent 0", "--q-flat-below 2"),
]


@pytest.fixture
def files(tmp_path):
    rows = "".join(f"{10 * n},{0.01 + 0.002 * n + 0.001 * (n % 2)},4\n" for n in range(1, 9))
    (tmp_path / "table.csv").write_text(f"distance_km,kappa_s,window_s\n{rows}")
    (tmp_path / "q.csv").write_text("top_km,q\n0,300\n")
    (tmp_path / "rock.csv").write_text("top_km,vs_km_s\n0,0.3\n0.05,1.5\n")
    (tmp_path / "kamchatka.csv").write_bytes((ROOT / "examples/kamchatka.csv").read_bytes())
    write_sac(record(0, 0.03), tmp_path / "records")
    write_sac(borehole_pair(0, 30), tmp_path / "pair")


def flags_warned_of(output):
    assert output.status == 0, output.err
    subjects = re.findall(r"^warning: (.*) no effect", output.err, re.MULTILINE)
    return set(re.findall(r"--[a-z-]+", " ".join(subjects)))


def codes(notes):
    return [note.code for note in notes]


@pytest.mark.parametrize(("line", "unused"), UNUSED)
def test_exactly_the_unused_options_are_named(cli, files, line, unused):
    expected = {word for word in unused.split() if word.startswith("--")}
    assert flags_warned_of(cli(*line.split(), *unused.split())) == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("perturb run --members 2 --grid 0.25", {"--grid"}),
        ("total-q run --c 0.02 --velocity 3 --same-source", {"--velocity", "--same-source"}),
        ("total-q run --c 0.02", set()),
    ],
)
def test_appraisals_name_theirs(cli, result, line, expected):
    qinvert.save_run(result, "run", report=False)
    assert flags_warned_of(cli(*line.split(), "--no-report")) == expected


def test_python_users_are_told_the_argument():
    spectrum = qinvert.fourier_spectrum([1], qinvert.Source(mw=6, rise_s=2), 40, rays="direct")
    assert [note.values["options"] for note in spectrum.warnings] == [["rise_s"], ["rays"]]
    assert spectrum.warnings[0].startswith("rise_s has no effect")
    with pytest.warns(UserWarning, match="grid_km has no effect"):
        qinvert.forward({"distance_km": [9]}, "anza", {"top_km": [0], "q": [90]}, grid_km=1)


@pytest.mark.parametrize(
    ("mw", "distance_km", "options", "expected"),
    [
        (6, 40, {"site": "mcgee-creek"}, []),
        (6, 40, {"site": "mcgee-creek", "phase": "P"}, ["spectrum_sh_site_on_p"]),
        (8, 30, {}, ["spectrum_near_source"]),
        (2, 1, {"source_depth_km": 1}, ["spectrum_within_wavelength"]),
        (6, 2000, {"model": "anza", "q": 300}, ["spectrum_beyond_flat_layers"]),
        (6, 40, {"source_depth_km": 400}, ["spectrum_beyond_flat_layers"]),
    ],
)
def test_the_limits_of_a_spectrum_are_warned_of(mw, distance_km, options, expected):
    spectrum = qinvert.fourier_spectrum([1], qinvert.Source(mw=mw), distance_km, **options)
    assert codes(spectrum.warnings) == expected


def test_a_spectrum_keeps_the_notes_from_reading_its_inputs():
    model = qinvert.read_velocity_model({"top_km": [0, 9], "vp_km_s": [5, 6]}, vp_vs=1.7)
    site = qinvert.read_velocity_model({"top_km": [0, 0.1], "vp_km_s": [1, 3]}, vp_vs=2)
    spectrum = qinvert.fourier_spectrum([1], qinvert.Source(mw=5), 40, model=model, site=site)
    assert model.notes
    assert {*model.notes, *site.notes} <= set(spectrum.assumptions)
