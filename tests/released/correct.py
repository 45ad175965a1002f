"""Pin today's results where they differ from those that are held. `README.md` says when."""

import argparse
import sys
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

import qinvert

from .releases import (
    CORRECTIONS,
    as_lines,
    is_after_every_release,
    pinned_values,
    read_corrections,
)
from .results import differences
from .tolerances import tolerance_of
from .workspace import CASES, Workspace, released_results


def corrected(corrections, *, case, released, today, reason):
    """The corrections, with what has changed in one case. A value that is back loses its pin."""
    tolerance, pinned = tolerance_of(case), pinned_values(corrections, case)
    changed = {each.path for each in differences(released, today, tolerance, pinned=pinned)}
    new_values = {each.path: each.today for each in differences(released, today, tolerance)}

    by_reason = {}
    for why, cases in ({reason: {}} | corrections["corrected"]).items():
        values = {path: old for path, old in cases.get(case, {}).items() if path not in changed}
        if why == reason:
            values |= {path: new for path, new in new_values.items() if path in changed}
        by_reason[why] = {name: own for name, own in (cases | {case: values}).items() if own}
    return {
        "version": qinvert.__version__,
        "corrected": {why: cases for why, cases in sorted(by_reason.items()) if cases},
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.released.correct", description=__doc__)
    parser.add_argument("reason", help="a sentence that says what the release got wrong")
    parser.add_argument("cases", nargs="+", help="names of cases, or patterns such as 'trend-*'")
    arguments = parser.parse_args()
    if not is_after_every_release(qinvert.__version__):
        sys.exit(f"{qinvert.__version__} is released. Raise the version in qinvert/_version.py.")
    for pattern in arguments.cases:
        if not any(fnmatchcase(case, pattern) for case in CASES):
            sys.exit(f"No case is named {pattern}.")

    corrections = read_corrections()
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder) / "inputs")
        for case in CASES:
            if any(fnmatchcase(case, pattern) for pattern in arguments.cases):
                released, today = released_results(case), workspace.results(case)
                pinned = pinned_values(corrections, case)
                for difference in differences(released, today, tolerance_of(case), pinned=pinned):
                    print(f"{case}: {difference}")
                corrections = corrected(
                    corrections, case=case, released=released, today=today, reason=arguments.reason
                )
    CORRECTIONS.write_text(as_lines(corrections, levels=4) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
