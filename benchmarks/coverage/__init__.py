"""Whether each interval, error and test that qinvert prints holds at its stated level.

    python -m benchmarks.coverage [STUDY ...] [--trials 200] [--jobs N]

Each module of this package may offer ``STUDIES``, which maps a name to a function of a seed. The
function makes one synthetic data set, and returns whether each `Claim` held on it:

    def one_trial(seed: int) -> dict[Claim, bool]:
        ...
        return {Claim("trend", "slope ± 1.96 errors", "shared stations", 0.95): covered}

    STUDIES = {"trend-shared": one_trial}

A test holds if it does not reject what is true. A claim that was not made in a trial is left out
of that trial. A slow module may set ``QUICK_TRIALS``, the number of trials in the test suite.
"""

from .claims import Claim

__all__ = ["Claim"]
