"""The posterior's intervals, on full-wave networks. `benchmarks.posterior` says more about them."""

import tempfile
from pathlib import Path

from benchmarks.posterior import QUANTITIES, judge

from .claims import Claim

QUICK_TRIALS = 2
CONDITIONS = "full-wave networks, with a rough velocity model and depths"


def one_network(seed: int) -> dict[Claim, bool]:
    with tempfile.TemporaryDirectory() as scratch:
        judged = judge(Path(scratch) / f"{seed:04d}")
    held = dict(zip(QUANTITIES, judged["held"], strict=True))
    held["κ0 of the first station"] = judged["kappa0_held"][0]
    return {Claim("posterior", what, CONDITIONS, 0.9): bool(yes) for what, yes in held.items()}


STUDIES = {"posterior": one_network}
