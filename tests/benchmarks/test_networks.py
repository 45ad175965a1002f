import json
from pathlib import Path

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

import qinvert
from benchmarks.networks import make, make_network
from benchmarks.networks.attenuation import KINDS
from benchmarks.networks.full_wave import first_s_time, full_wave_kappa, kappa_from_power
from benchmarks.networks.layers import Earth, Floats, Profile
from benchmarks.networks.network import Network, draw_network
from benchmarks.networks.truth import truth
from benchmarks.wavenumber import window_power

SMALL_SEED = 11  # a network with few rows and short paths, which is quick to make
BASIN = Earth.from_profiles(
    vs=Profile(top_km=np.array([0, 1.2, 24]), values=np.array([1.8, 3.5, 4.5])),
    q=Profile(top_km=np.array([0, 1.2]), values=np.array([40.0, 900.0])),
)


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def read_table(path: Path) -> np.ndarray:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8", ndmin=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("network")
    make_network(SMALL_SEED, path)
    return path


@pytest.fixture(scope="module")
def networks() -> list[Network]:
    return [draw_network(seed) for seed in range(40)]


def test_kappa_agrees_with_pyfk(examples: Path) -> None:
    rows, model, q = (
        read_table(examples / "full-wave" / f"{name}.csv") for name in ("kappa", "model", "q-true")
    )
    kappa = full_wave_kappa(
        Earth(model["top_km"], model["vs_km_s"], model["density_g_cm3"], q["q"]),
        distance_km=rows["distance_km"],
        source_depth_km=rows["source_depth_km"],
    )
    assert rms(kappa - rows["kappa_s"]) < 0.0014  # the plain integration is 0.0013 s from it


def test_kappa_under_a_basin_agrees_with_the_plain_integration() -> None:
    distance, depth, band, window = np.array([6.0, 20, 50, 90, 140]), 6.0, (4, 16), 5
    rows = {"distance_km": distance, "source_depth_km": np.full(len(distance), depth)}
    layers = BASIN.top_km, BASIN.vs_km_s, BASIN.density_g_cm3, BASIN.q
    first_s = first_s_time(BASIN, **rows)
    plain = window_power(*layers, depth, distance, first_s, band=band, window=window)
    fast = full_wave_kappa(BASIN, **rows, band_hz=band, window_s=window)
    assert fast == pytest.approx(kappa_from_power(*plain), abs=3e-4)


def test_kappa_in_a_half_space_is_time_over_q() -> None:
    vs, q = 3.5, 300.0
    distance, depth = np.array([2.0, 10, 40, 90]), np.array([15.0, 1, 24, 8])
    earth = Earth(np.zeros(1), np.array([vs]), np.array([2.7]), np.array([q]))
    kappa = full_wave_kappa(earth, distance_km=distance, source_depth_km=depth)
    assert kappa == pytest.approx(np.hypot(distance, depth) / (vs * q), rel=0.02)


@pytest.mark.parametrize("beyond", [{"band_hz": (1, 20)}, {"band_hz": (5, 24)}, {"window_s": 15}])
def test_what_the_records_cannot_hold_is_refused(beyond: dict) -> None:
    with pytest.raises(ValueError, match=r"The (band|window) must"):
        full_wave_kappa(BASIN, distance_km=np.ones(1), source_depth_km=np.ones(1), **beyond)


def test_networks_stay_within_their_ranges(networks: list[Network]) -> None:
    for network in networks:
        traits = truth(network)
        assert 4 <= traits["stations"] == len(set(network.geometry.station)) <= 35
        assert 20 <= traits["events"] == len(set(network.geometry.event)) <= 150
        assert 150 <= traits["rows"] <= 2000
        assert 60 <= traits["largest_distance_km"] <= 200
        assert 1 <= traits["shallowest_source_km"] < traits["deepest_source_km"] <= 25
        assert network.depths.reported_km.min() > 0
        for profile in network.q, network.crust.vs, network.model.vs:
            assert profile.top_km[0] == 0
            assert (np.diff(profile.top_km) > 0).all()


def test_networks_are_of_every_kind(networks: list[Network]) -> None:
    truths = [truth(network) for network in networks]
    assert {traits["kind"] for traits in truths} == set(KINDS)
    for trait in (
        "basin",
        "low_velocity_zone",
        "model_layer_missing",
        "fixed_depth_km",
        "depth_error_factor",
        "site_mean_s",
        "outlier_share",
        "kappa_error_variance_share",
        "band_stated",
    ):
        assert {bool(traits[trait]) for traits in truths} == {True, False}, trait


def test_the_inputs_are_readable_and_consistent(folder: Path) -> None:
    rows, true_rows = read_table(folder / "kappa.csv"), read_table(folder / "rows-true.csv")
    assert len(qinvert.read_observations(folder / "kappa.csv")) == len(rows)
    assert qinvert.read_velocity_model(folder / "model.csv").top_km[0] == 0
    for name in "event", "station", "distance_km":
        assert (rows[name] == true_rows[name]).all()
    ends = rows[["event_latitude", "event_longitude", "station_latitude", "station_longitude"]]
    from_map_km = [gps2dist_azimuth(*pair)[0] / 1000 for pair in ends]
    assert rows["distance_km"] == pytest.approx(from_map_km, abs=0.006)


def test_the_answers_follow_from_the_true_earth(folder: Path) -> None:
    answers = json.loads((folder / "truth.json").read_text("utf-8"))
    q = qinvert.read_q_model(folder / "q-true.csv")
    for span, q_inverse in answers["q_inverse"].items():
        assert q.mean_q_inverse(*map(float, span.split(":"))) == pytest.approx(q_inverse, rel=1e-5)
    model = qinvert.VelocityModel(answers["top_km"], vs_km_s=answers["vs_km_s"])
    (crust_s,) = qinvert.forward({"distance_km": [0], "source_depth_km": [5]}, model, q)
    assert answers["t_star_to_5_km_s"] == pytest.approx(crust_s + answers["site_mean_s"], rel=1e-5)


def test_a_range_repeats_its_seeds_and_skips_what_exists(folder: Path, tmp_path: Path) -> None:
    made, existing = tmp_path / f"{SMALL_SEED:04d}", tmp_path / f"{SMALL_SEED + 1:04d}"
    existing.mkdir()
    make.main([str(SMALL_SEED), str(SMALL_SEED + 1), str(tmp_path)])
    assert sorted(tmp_path.iterdir()) == [made, existing]
    assert not any(existing.iterdir())
    for path in folder.iterdir():
        assert (made / path.name).read_bytes() == path.read_bytes()
