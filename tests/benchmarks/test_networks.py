import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth
from scipy.linalg import expm

import qinvert
from benchmarks.networks import LARGE_SEEDS, P_SEEDS, make, make_network, p_sv
from benchmarks.networks.attenuation import KINDS
from benchmarks.networks.full_wave import first_time, full_wave_kappa, kappa_from_power
from benchmarks.networks.layers import Earth, Floats, Profile, complex_speed, vp_from_vs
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
    first_s = first_time(BASIN, "S", **rows)
    plain = window_power(*layers, depth, distance, first_s, band=band, window=window)
    fast = full_wave_kappa(BASIN, **rows, band_hz=band, window_s=window)
    assert fast == pytest.approx(kappa_from_power(*plain), abs=3e-4)


def test_kappa_in_a_half_space_is_time_over_q() -> None:
    vs, q = 3.5, 300.0
    distance, depth = np.array([2.0, 10, 40, 90]), np.array([15.0, 1, 24, 8])
    earth = Earth(np.zeros(1), np.array([vs]), np.array([2.7]), np.array([q]))
    kappa = full_wave_kappa(earth, distance_km=distance, source_depth_km=depth)
    assert kappa == pytest.approx(np.hypot(distance, depth) / (vs * q), rel=0.02)


def test_p_kappa_in_a_half_space_is_time_over_q() -> None:
    vs, q = 3.5, 300.0
    # The sources are deep, so that the wave which S sends along the surface as P comes too late.
    distance, depth = np.array([2.0, 10, 40, 90]), np.array([15.0, 20, 24, 24])
    earth = Earth(np.zeros(1), np.array([vs]), np.array([2.7]), np.array([q]), phase="P")
    kappa = full_wave_kappa(
        earth, distance_km=distance, source_depth_km=depth, window_s=np.array([1.4, 2, 3, 4])
    )
    assert kappa == pytest.approx(np.hypot(distance, depth) / (1.73 * vs * q), rel=0.02)


def test_p_kappa_of_a_vertical_path_is_its_t_star() -> None:
    depth = np.array([12.0, 16])
    kappa = full_wave_kappa(
        replace(BASIN, phase="P"), distance_km=np.ones(2), source_depth_km=depth, window_s=1.2
    )
    t_star = 1.2 / (3.448 * 40) + (depth - 1.2) / (6.055 * 900)
    assert kappa == pytest.approx(t_star, abs=4e-4)


@pytest.mark.parametrize("k", [0.3, 0.8, 1.3, 2.0])  # from steep P to evanescent S
def test_p_sv_strains_solve_the_equations_of_motion(k: float) -> None:
    """Against the propagator matrices of (U, W, X, Z), as in Aki and Richards (2002, 7.2)."""
    earth, omega = replace(BASIN, top_km=np.array([0, 1.2, 3]), phase="P"), np.array([5 - 0.8j])
    systems = []
    for vs, density, q in zip(earth.vs_km_s, earth.density_g_cm3, earth.q, strict=True):
        mu = density * complex_speed(vs, q=q / 2.25, omega=omega)[0] ** 2
        modulus = density * complex_speed(vp_from_vs(vs), q=q, omega=omega)[0] ** 2
        ratio, inertia = 1 - 2 * mu / modulus, density * omega[0] ** 2
        system = [
            [0, k, 1 / mu, 0],
            [-k * ratio, 0, 0, 1 / modulus],
            [k**2 * modulus * (1 - ratio**2) - inertia, 0, 0, k * ratio],
            [0, -inertia, -k, 0],
        ]
        systems.append(np.array(system))
    rates, waves = np.linalg.eig(systems[2])
    at_source = expm(-1.0 * systems[1]) @ waves[:, rates.real < 0]
    at_surface = expm(-1.2 * systems[0]) @ expm(-0.8 * systems[1]) @ at_source
    motion = at_source @ np.linalg.solve(at_surface[2:], [0, 1])
    slope = systems[1] @ motion
    xx, zz, xz = k * motion[0], slope[1], (slope[0] - k * motion[1]) / 2

    _, strains, _ = p_sv.kernels(
        earth, np.array([0.5, 2, 4]), omega, np.array([k + 0j]), load=np.ones(1, complex)
    )
    expected = [(xx - zz) / np.sqrt(2), np.sqrt(2) * xz, (xx + zz) / np.sqrt(6)]
    assert strains.ravel() == pytest.approx(expected, rel=1e-8)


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


def test_large_networks_stay_within_their_ranges() -> None:
    traits = truth(draw_network(LARGE_SEEDS[0]))
    assert traits["phase"] == "S"
    assert 20 <= traits["stations"] <= 80
    assert 200 <= traits["events"] <= 900
    assert 5000 <= traits["rows"] <= 20000


@pytest.mark.parametrize("seed", P_SEEDS[:4])
def test_p_windows_end_before_s_and_the_answers_are_those_of_p(seed: int) -> None:
    network = draw_network(seed)
    answers, geometry = truth(network), network.geometry
    vs = np.array(answers["vs_km_s"])
    model = qinvert.VelocityModel(answers["top_km"], vp_km_s=vp_from_vs(vs), vs_km_s=vs)
    rows = geometry.distance_km, network.depths.true_km[geometry.event]
    p, s = (qinvert.trace(model, *rows, phase=phase).time_s for phase in ("P", "S"))
    assert answers["phase"] == "P"
    assert 1 <= network.window_s.min() <= network.window_s.max() <= 4
    assert (p + network.window_s < s).all()
    assert len(set(geometry.station)) == len(answers["station_kappa0_s"])

    q = qinvert.QModel(network.q.top_km, 1 / network.q.values)
    (crust_s,) = qinvert.forward({"distance_km": [0], "source_depth_km": [5]}, model, q, phase="P")
    assert answers["t_star_to_5_km_s"] == pytest.approx(crust_s + answers["site_mean_s"], rel=1e-5)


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
