"""Find the studies of this package, and run their trials."""

from __future__ import annotations

import pkgutil
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from .claims import Claim, Rate

QUICK_TRIALS = 10
"""Enough for the test suite to notice a claim that fails as often as it holds."""


@dataclass(frozen=True)
class Study:
    """One entry of a module's ``STUDIES``. It holds only names, so a worker can be sent it."""

    module: str
    name: str
    quick_trials: int

    def trial(self, seed: int) -> Mapping[Claim, bool]:
        function: Callable[[int], Mapping[Claim, bool]]
        function = import_module(self.module).STUDIES[self.name]
        return function(seed)


def find_studies() -> dict[str, Study]:
    """The studies of every module in this package, by name."""
    studies: dict[str, Study] = {}
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if found.name.startswith("_"):
            continue
        module = import_module(f"{__package__}.{found.name}")
        quick_trials = getattr(module, "QUICK_TRIALS", QUICK_TRIALS)
        for name in getattr(module, "STUDIES", {}):
            if name in studies:
                raise ValueError(f"Two studies are named {name}")
            studies[name] = Study(module.__name__, name, quick_trials)
    return studies


def use_one_thread() -> None:
    """The matrices are small, so further BLAS threads would only compete for the cores."""
    threadpool_limits(1)


def measure(study: Study, seeds: range, executor: Executor | None = None) -> list[Rate]:
    """How often each claim of a study held, in one trial for each seed."""
    run_each = map if executor is None else executor.map
    held: Counter[Claim] = Counter()
    made: Counter[Claim] = Counter()
    for outcomes in run_each(study.trial, seeds):
        for claim, has_held in outcomes.items():
            made[claim] += 1
            held[claim] += bool(has_held)
    return [Rate(claim, held[claim], trials) for claim, trials in made.items()]
