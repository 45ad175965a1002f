"""Make a range of networks: `python -m benchmarks.networks.make FIRST LAST FOLDER`."""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from .files import make_network


def make_missing(seeds: range, folder: Path) -> None:
    """Make each seed's network in a folder named by its four digits, unless that exists."""
    folder.mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        target = folder / f"{seed:04d}"
        if target.exists():
            continue
        start = time.process_time()
        # Renamed when complete, so that neither a reader nor a second run meets half a network.
        with TemporaryDirectory(prefix=".", dir=folder) as scratch:
            draft = Path(scratch) / target.name
            make_network(seed, draft)
            draft.rename(target)
        print(f"{target.name}: {time.process_time() - start:.1f} s", flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Make synthetic networks with a known answer.")
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("last", type=int, help="the last seed, which is included")
    parser.add_argument("folder", type=Path)
    given = parser.parse_args(arguments)
    if not 0 <= given.first <= given.last:
        parser.error("seeds start at 0, and the last must not be below the first")
    with threadpool_limits(limits=1):  # the matrix products are too small to gain from more
        make_missing(range(given.first, given.last + 1), given.folder)


if __name__ == "__main__":
    main()
