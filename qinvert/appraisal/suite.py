"""Every appraisal that needs nothing but the run."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .._base import InputError, Progress
from .._parallel import one_thread
from ..inversion.fingerprint import fingerprint
from ..inversion.result import Result
from .bootstrap import bootstrap
from .bounds import bounds
from .finding import Appraisal
from .force import force
from .layers import layers
from .perturb import perturb
from .resolution import resolution
from .seismicity import seismicity

SLOW_MEMBERS = 20


def appraise(result: Result, *, seed: int = 0, progress: Progress | None = None) -> list[Appraisal]:
    """Run bounds, resolution, layers, force, perturb, bootstrap and seismicity with defaults.

    One that cannot be made has no tables, and its summary says why. Ensembles are smaller where
    each member is slow.
    """
    slow = result.count * len(result.q_model.top_km) > 2_000_000
    few: dict[str, Any] = {"members": SLOW_MEMBERS}
    tests: dict[str, Callable[[Result], Appraisal]] = {
        "bounds": bounds,
        "resolution": partial(resolution, seed=seed),
        "layers": layers,
        "force": force,
        "perturb": partial(
            perturb, seed=seed, **(few if slow or result.settings.rays == "eikonal" else {})
        ),
        "bootstrap": partial(bootstrap, seed=seed, **(few if slow else {})),
        "seismicity": seismicity,
    }
    found = []
    for name, test in tests.items():
        try:
            with one_thread():
                found.append(test(result))
        except InputError as error:
            found.append(
                Appraisal(
                    name, f"Not available. {str(error).rstrip('.')}.", {}, {}, fingerprint(result)
                )
            )
        if progress:
            progress(len(found), len(tests))
    return found
