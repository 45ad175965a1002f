"""How often the posterior's intervals hold the truth, on full-wave networks with a known answer.

python -m benchmarks.posterior held-out    200 networks that nothing was tuned on
python -m benchmarks.posterior tuning      the 88 that the priors and the checks were tuned on
python -m benchmarks.posterior departures  networks with a planted fault, and how often it is caught
python -m benchmarks.posterior seeds       how far the seed, and twice the Earths, move the answer
python -m benchmarks.posterior FOLDER      every network in a folder, in the same format

Networks are kept in runs/networks once they are made. Each takes about 30 s of one core.
"""

import argparse
import json
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np

import qinvert
from benchmarks.departures import DEPARTURES
from benchmarks.networks import LARGE_SEEDS, P_SEEDS, make_network
from qinvert.inference import ensemble

ALSO_TUNED_ON = {start + step for start in range(1000, 1121, 30) for step in range(3)} | {1003}
USUAL_HELD_OUT = [seed for seed in range(1000, 1156) if seed not in ALSO_TUNED_ON]
SEEDS = {
    "tuning": [
        *range(60),
        *sorted(ALSO_TUNED_ON),
        *LARGE_SEEDS[:4],
        *P_SEEDS[:4],
        *P_SEEDS[500:504],
    ],
    # The kinds take turns, so that the first few are a fair sample.
    "held-out": [
        seed
        for turn in range(30)
        for seed in (LARGE_SEEDS[4 + turn], P_SEEDS[4 + turn], *USUAL_HELD_OUT[turn::30])
    ],
    "departures": range(1156, 1162),
}
RANGES_KM = [(0, 5), (5, 12), (12, 24)]
QUANTITIES = ["t* to 5 km", *(f"1/Q, {top}–{bottom} km" for top, bottom in RANGES_KM)]
TRAITS = {
    "S waves and up to 2,000 rows": lambda truth: "phase" not in truth,
    "5,000–20,000 rows": lambda truth: truth["seed"] in LARGE_SEEDS,
    "P waves": lambda truth: truth["seed"] in P_SEEDS,
    "4–8 stations": lambda truth: truth["stations"] <= 8,
    "a basin": lambda truth: truth["basin"],
    "a lossy middle crust": lambda truth: truth["kind"] == "lossy-middle",
    "fixed depths": lambda truth: truth["fixed_depth_share"] > 0,
    "outliers": lambda truth: truth["outlier_share"] > 0,
    "no stated band or window": lambda truth: not truth["band_stated"],
    "velocity errors over 4%": lambda truth: truth["model_speed_sd"] > 0.04,
    "depth errors over 2.5 km": lambda truth: truth["depth_sd_km"] > 2.5,
}
DEPARTURE_DRAWS = 480
EXAMPLES = {
    "San Fernando": ("examples/san-fernando.csv", "northridge"),
    "examples/network": ("examples/network/kappa.csv", "examples/network/model.csv"),
}
SEED_COUNT = 8


def judge(folder: Path, departure: str | None = None) -> dict:
    """The posterior of one network beside the truth, with any departure planted in its table."""
    if not folder.exists():
        make_network(int(folder.name), folder)
    truth = json.loads((folder / "truth.json").read_text("utf-8"))
    table, options = dict(qinvert.read_observations(folder / "kappa.csv").columns), {}
    if departure:
        DEPARTURES[departure].plant(table, truth)
        options = {"draws": DEPARTURE_DRAWS}
    result = qinvert.invert(table, folder / "model.csv", checks=False)
    start = time.process_time()
    found = qinvert.posterior(result, RANGES_KM, **options)
    true = np.array([truth["t_star_to_5_km_s"], *truth["q_inverse"].values()])
    low = np.append(found.t_star_low_s[0], 1 / found.q_high)
    median = np.append(found.t_star_s[0], 1 / found.q)
    high = np.append(found.t_star_high_s[0], 1 / found.q_low)
    kappa0 = found.tables["kappa0"]
    true_kappa0 = np.array([truth["station_kappa0_s"][name] for name in kappa0["station"]])
    return {
        "truth": truth,
        "departure": departure,
        "held": (low <= true) & (true <= high),
        "error": np.abs(np.log(median / true)),
        "width": (high - low) / true,
        "kappa0_held": (kappa0["kappa0_low_s"] <= true_kappa0)
        & (true_kappa0 <= kappa0["kappa0_high_s"]),
        "kappa0_error_s": np.abs(kappa0["kappa0_s"] - true_kappa0),
        "kappa0_width_s": kappa0["kappa0_high_s"] - kappa0["kappa0_low_s"],
        "warnings": [note.code for note in found.warnings],
        "quotable": found.quotable,
        "held_out_share": found.held_out_share,
        "effective_draws": found.effective_draws,
        "time_s": time.process_time() - start,
    }


def stacked(networks: list[dict], key: str) -> np.ndarray:
    return np.array([network[key] for network in networks])


def pooled(networks: list[dict], key: str) -> np.ndarray:
    return np.concatenate([network[key] for network in networks])


def shares_held(networks: list[dict]) -> str:
    """For each quantity, and last for the stations' κ0."""
    if not networks:
        return "none"
    shares = [*stacked(networks, "held").mean(axis=0), pooled(networks, "kappa0_held").mean()]
    return " ".join(f"{share:.0%}" for share in shares)


def report(networks: list[dict]) -> None:
    quotable = [network for network in networks if network["quotable"]]
    print(f"{len(networks)} networks, 90% intervals")
    held = stacked(networks, "held")
    errors, widths = (np.median(stacked(networks, key), axis=0) for key in ("error", "width"))
    for index, name in enumerate(QUANTITIES):
        print(
            f"{name}: held in {held[:, index].sum()} ({held[:, index].mean():.1%}); median "
            f"|ln ratio| {errors[index]:.3f}; median width {widths[index]:.2f} of the truth"
        )
    kappa0_held = pooled(networks, "kappa0_held")
    print(
        f"station κ0: held in {kappa0_held.mean():.1%} of {len(kappa0_held)}; "
        f"median error {np.median(pooled(networks, 'kappa0_error_s')):.4f} s; "
        f"median width {np.median(pooled(networks, 'kappa0_width_s')):.4f} s"
    )
    print(f"quotable: {len(quotable)}, which held in {shares_held(quotable)}")
    codes, counts = np.unique([c for n in networks for c in set(n["warnings"])], return_counts=True)
    print("warned:", ", ".join(map("{} {}".format, codes, counts)))
    for key in ("held_out_share", "effective_draws", "time_s"):
        ends = np.quantile(stacked(networks, key), [0.05, 0.5, 0.95])
        print(f"{key}, at 5%, 50% and 95%:", " ".join(f"{end:.3g}" for end in ends))
    if "seed" not in networks[0]["truth"]:
        return
    for trait, has in TRAITS.items():
        if chosen := [network for network in networks if has(network["truth"])]:
            errors = " ".join(f"{e:.2f}" for e in np.median(stacked(chosen, "error"), axis=0))
            print(
                f"with {trait} ({len(chosen)}): held {shares_held(chosen)}; errors {errors}; "
                f"quotable {stacked(chosen, 'quotable').sum()}"
            )


def report_departures(networks: list[dict]) -> None:
    for name, departure in DEPARTURES.items():
        own = [network for network in networks if network["departure"] == name]
        named = sum(bool(departure.codes & set(network["warnings"])) for network in own)
        quotable = [network for network in own if network["quotable"]]
        print(
            f"{name}: named in {named} of {len(own)}, not quotable in {len(own) - len(quotable)}; "
            f"the rest held in {shares_held(quotable)}"
        )
    quotable = [network for network in networks if network["quotable"]]
    print(f"All {len(quotable)} quotable tables held in {shares_held(quotable)}")
    others = [network for network in networks if not network["quotable"]]
    print(f"The other {len(others)} held in {shares_held(others)}")


def ends_for(example: str, seed: int, earths: int) -> np.ndarray:
    """The low end, median and high end of ln Q in each range, and last of κ0 in s."""
    with patch.object(ensemble, "EARTHS", earths):
        found = qinvert.posterior(qinvert.invert(*EXAMPLES[example], checks=False), seed=seed)
    kappa0_s = [found.kappa0_low_s, found.kappa0_s, found.kappa0_high_s]
    return np.column_stack([np.log([found.q_low, found.q, found.q_high]), kappa0_s])


def report_seeds(workers: ProcessPoolExecutor) -> None:
    for example in EXAMPLES:
        runs = [(example, seed, ensemble.EARTHS) for seed in range(SEED_COUNT)]
        runs += [(example, seed, 2 * ensemble.EARTHS) for seed in range(2)]
        ends = np.array(list(workers.map(ends_for, *zip(*runs, strict=True))))
        usual, doubled = ends[:SEED_COUNT], ends[SEED_COUNT:]
        width = usual[:, 2].mean(axis=0) - usual[:, 0].mean(axis=0)
        print(f"{example}: rows are the low end, the median and the high end")
        print("Q, and last κ0:", np.exp(usual.mean(axis=0)[:, :-1]), usual.mean(axis=0)[:, -1])
        print("the span of the seeds, in widths:", np.round(np.ptp(usual, axis=0) / width, 3))
        change = doubled.mean(axis=0) - usual.mean(axis=0)
        print("the change with twice the Earths, in widths:", np.round(change / width, 3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "study", help="held-out, tuning, departures, seeds, or a folder of networks"
    )
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--first", type=int, help="take only so many of the networks")
    parser.add_argument("--keep-in", type=Path, default=Path("runs/networks"))
    chosen = parser.parse_args()
    folders = [chosen.keep_in / f"{seed:04d}" for seed in SEEDS.get(chosen.study, ())]
    folders = folders[: chosen.first]
    with ProcessPoolExecutor(chosen.jobs) as workers:
        if chosen.study == "seeds":
            report_seeds(workers)
        elif chosen.study == "departures":
            runs = [(folder, name) for name, folder in product(DEPARTURES, folders)]
            report_departures(list(workers.map(judge, *zip(*runs, strict=True))))
        else:
            given = sorted(path.parent for path in Path(chosen.study).glob("*/truth.json"))
            report(list(workers.map(judge, folders or given)))


if __name__ == "__main__":
    main()
