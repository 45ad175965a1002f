"""How often the posterior's intervals hold the truth, on full-wave networks with a known answer.

python -m benchmarks.posterior held-out    200 networks that no prior was chosen on
python -m benchmarks.posterior tuning      the 60 that the priors were chosen on
python -m benchmarks.posterior FOLDER      every network in a folder, in the same format

Networks are kept in runs/networks once they are made. Each takes some seconds of one core.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import qinvert
from benchmarks.networks import make_network

SEEDS = {"tuning": range(60), "held-out": range(1000, 1200)}
RANGES_KM = [(0, 5), (5, 12), (12, 24)]
QUANTITIES = ["t* to 5 km", *(f"1/Q, {top}–{bottom} km" for top, bottom in RANGES_KM)]
TRAITS = {
    "4–8 stations": lambda truth: truth["stations"] <= 8,
    "a basin": lambda truth: truth["basin"],
    "a lossy middle crust": lambda truth: truth["kind"] == "lossy-middle",
    "fixed depths": lambda truth: truth["fixed_depth_share"] > 0,
    "outliers": lambda truth: truth["outlier_share"] > 0,
    "no stated band or window": lambda truth: not truth["band_stated"],
    "velocity errors over 4%": lambda truth: truth["model_speed_sd"] > 0.04,
    "velocity errors under 2.5%": lambda truth: truth["model_speed_sd"] < 0.025,
    "depth errors over 2.5 km": lambda truth: truth["depth_sd_km"] > 2.5,
    "depth errors under 1.5 km": lambda truth: truth["depth_sd_km"] < 1.5,
}


def judge(folder: Path) -> dict:
    """The posterior of one network, with its defaults, beside the truth."""
    if not folder.exists():
        make_network(int(folder.name), folder)
    truth = json.loads((folder / "truth.json").read_text("utf-8"))
    result = qinvert.invert(folder / "kappa.csv", folder / "model.csv")
    found = qinvert.posterior(result, RANGES_KM)
    true = np.array([truth["t_star_to_5_km_s"], *truth["q_inverse"].values()])
    low = np.append(found.t_star_low_s[0], 1 / found.q_high)
    median = np.append(found.t_star_s[0], 1 / found.q)
    high = np.append(found.t_star_high_s[0], 1 / found.q_low)
    kappa0 = found.tables["kappa0"]
    true_kappa0 = np.array([truth["station_kappa0_s"][name] for name in kappa0["station"]])
    return {
        "truth": truth,
        "held": (low <= true) & (true <= high),
        "error": np.abs(np.log(median / true)),
        "width": (high - low) / true,
        "kappa0_held": (kappa0["kappa0_low_s"] <= true_kappa0)
        & (true_kappa0 <= kappa0["kappa0_high_s"]),
        "kappa0_error_s": np.abs(kappa0["kappa0_s"] - true_kappa0),
        "kappa0_width_s": kappa0["kappa0_high_s"] - kappa0["kappa0_low_s"],
        "warnings": [note.code for note in (*result.warnings, *found.warnings)],
    }


def report(networks: list[dict]) -> None:
    def stacked(key: str, chosen: list[dict] = networks) -> np.ndarray:
        return np.array([network[key] for network in chosen])

    def pooled(key: str, chosen: list[dict] = networks) -> np.ndarray:
        return np.concatenate([network[key] for network in chosen])

    print(f"{len(networks)} networks, 90% intervals")
    held = stacked("held")
    errors, widths = (np.median(stacked(key), axis=0) for key in ("error", "width"))
    for index, name in enumerate(QUANTITIES):
        print(
            f"{name}: held in {held[:, index].sum()} ({held[:, index].mean():.0%}); median "
            f"|ln ratio| {errors[index]:.3f}; median width {widths[index]:.2f} of the truth"
        )
    print(
        f"station κ0: held in {pooled('kappa0_held').mean():.0%} of {len(pooled('kappa0_held'))}; "
        f"median error {np.median(pooled('kappa0_error_s')):.4f} s; "
        f"median width {np.median(pooled('kappa0_width_s')):.4f} s"
    )
    codes, counts = np.unique([c for n in networks for c in set(n["warnings"])], return_counts=True)
    print(
        "warned:", ", ".join(f"{code} {count}" for code, count in zip(codes, counts, strict=True))
    )
    if "seed" not in networks[0]["truth"]:
        return
    for trait, has in TRAITS.items():
        chosen = [network for network in networks if has(network["truth"])]
        shares = [*stacked("held", chosen).mean(axis=0), pooled("kappa0_held", chosen).mean()]
        print(f"with {trait} ({len(chosen)}):", " ".join(f"{share:.0%}" for share in shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("networks", help="held-out, tuning, or a folder of networks")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--keep-in", type=Path, default=Path("runs/networks"))
    chosen = parser.parse_args()
    if chosen.networks in SEEDS:
        folders = [chosen.keep_in / f"{seed:04d}" for seed in SEEDS[chosen.networks]]
    else:
        folders = sorted(path.parent for path in Path(chosen.networks).glob("*/truth.json"))
    with ProcessPoolExecutor(chosen.jobs) as workers:
        report(list(workers.map(judge, folders)))


if __name__ == "__main__":
    main()
