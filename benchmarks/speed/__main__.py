"""Run the studies. The table goes to standard output, and all else to standard error."""

import argparse
import os
import sys
import time
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import speed
from benchmarks.speed import against_peers, commands, window_model
from benchmarks.speed.table import HEADER, CannotRun

OTHER_CHECKOUT = "QINVERT_OTHER_CHECKOUT"


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=speed.__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a study; by default, all")
    parser.add_argument(
        "--other-checkout",
        type=Path,
        default=os.environ.get(OTHER_CHECKOUT) or None,
        metavar="FOLDER",
        help=f"the version that `italy` and `posterior` compare with; by default ${OTHER_CHECKOUT}",
    )
    options = parser.parse_intermixed_args(arguments)
    studies = {
        "rays_and_inversion": against_peers.rays_and_inversion,
        "gradients": against_peers.gradients,
        "ensemble": against_peers.ensemble,
        "window": window_model.window,
        "posterior": partial(window_model.posterior, options.other_checkout),
        "awkward_posterior": window_model.awkward_posterior,
        "large_posterior": window_model.large_posterior,
        "million": commands.million,
        "measuring": commands.measuring,
        "italy": partial(commands.italy, options.other_checkout),
        "report": commands.report,
        "start": commands.start,
    }
    for name in options.names:
        if name not in studies:
            parser.error(f"There is no study {name!r}. Choose from {', '.join(studies)}.")

    print(HEADER, flush=True)
    for name in options.names or studies:
        start = time.perf_counter()
        try:
            with threadpool_limits(1):
                for index, row in enumerate(studies[name]()):
                    print(row.markdown(study=name if index == 0 else None), flush=True)
        except CannotRun as reason:
            print(f"{name} is skipped, because {reason}.", file=sys.stderr)
        else:
            print(f"{name} took {time.perf_counter() - start:.0f} s.", file=sys.stderr)


if __name__ == "__main__":
    main()
