"""Print the stated level and the measured rate of each claim, as a Markdown table."""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

from .claims import markdown_table
from .runner import find_studies, measure, use_one_thread

FIRST_SEED = 100_000
"""Far from the seeds of the test suite, on which the methods were developed."""


def main(arguments: list[str] | None = None) -> int:
    """Returns 1 if any claim held too seldom."""
    studies = find_studies()
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(studies))
    parser.add_argument("--trials", type=int, default=200, help="for each study (default 200)")
    parser.add_argument("--jobs", type=int, default=1, help="processes (default 1)")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    options = parser.parse_args(arguments)
    unknown = [name for name in options.studies if name not in studies]
    if unknown:
        parser.error(f"there is no study {unknown[0]}; choose from {', '.join(studies)}")

    use_one_thread()
    pool = nullcontext()
    if options.jobs > 1:
        pool = ProcessPoolExecutor(options.jobs, initializer=use_one_thread)
    seeds = range(options.first_seed, options.first_seed + options.trials)
    rates = []
    with pool as executor:
        for name in options.studies or studies:
            print(name, file=sys.stderr)
            rates += measure(studies[name], seeds, executor)
    print(markdown_table(rates))
    return int(any(rate.is_too_low for rate in rates))


if __name__ == "__main__":
    sys.exit(main())
