"""How often `measure` gives a wrong κ for a record with a planted fault, or loses a clean one.

Run it as ``python -m benchmarks.faults``. The tests were tuned on seeds below 1,000, so the
figures come from the seeds above. With ``--near``, the records are of small, near events.
"""

from __future__ import annotations

import argparse
from collections import Counter

import numpy as np

import qinvert
from tests import near_events
from tests.faults import FAULTS, clean, clean_to_24_hz

FIRST_UNSEEN_SEED = 1000
CLEAN_FACTOR = 5
"""More clean records are tried, since their loss must be known to a fraction of a per cent."""
CASES = {"clean": clean, "clean_to_24_hz": clean_to_24_hz, **FAULTS}
VERDICTS = {
    "right": "Within 0.005 s",
    "rejected": "Rejected",
    "scattered": "Further off, within 2 errors",
    "wrong": "Wrong",
}


def near_table(seeds: range) -> None:
    """The clean records that are called faulty, and the planted faults that are missed."""
    faults = ("spike", "step", "burst", "filtered spike")
    missed = " | ".join(f"Missed: {fault}" for fault in faults)
    print(f"| Network | Clean, but a spike or clipped | {missed} |\n{'|---' * 6}|")
    for name, network in near_events.NETWORKS.items():
        reasons = Counter()
        for seed in seeds:
            record = near_events.near_record(np.random.default_rng(seed), network)
            found = qinvert.measure(record.stream, keep_plots=False, **record.arguments)
            reasons.update(found.rejected_counts)
        shares = [(reasons["spike"] + reasons["clipped"]) / len(seeds)]
        for fault in faults:
            verdicts = [
                near_events.verdict(np.random.default_rng(seed), network, fault) for seed in seeds
            ]
            shares.append(verdicts.count("missed") / (len(verdicts) - verdicts.count(None)))
        print(f"| {name} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", metavar="FAULT", help=", ".join(CASES))
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=FIRST_UNSEEN_SEED)
    parser.add_argument("--near", action="store_true")
    options = parser.parse_args()
    if options.near:
        near_table(range(options.first_seed, options.first_seed + options.trials))
        return

    print(f"| Fault | {' | '.join(VERDICTS.values())} |\n{'|---' * (len(VERDICTS) + 1)}|")
    for name, plant in CASES.items():
        if options.faults and name not in options.faults:
            continue
        count = options.trials * (CLEAN_FACTOR if plant is clean else 1)
        seeds = range(options.first_seed, options.first_seed + count)
        verdicts = Counter(plant(np.random.default_rng(seed)).verdict() for seed in seeds)
        shares = [f"{verdicts[verdict] / count:.1%}" for verdict in VERDICTS]
        print(f"| {name.replace('_', ' ')} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
