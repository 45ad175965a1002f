"""The releases, their records, and the results that have been corrected since the last one."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

RECORDED = Path(__file__).parent / "recorded"
CORRECTIONS = Path(__file__).parent / "corrections.json"


class Release(NamedTuple):
    version: str
    digest: str
    """Of its record, as `record.py` prints it."""


RELEASES = {
    "4e00c5c": Release("1.0.0", digest="902dfa9775e50952"),
    "6df5b5a": Release("1.0.0", digest="46522d36c8415514"),
}
"""By commit, oldest first. The interface of each is held, and the results of the last."""
LAST = list(RELEASES)[-1]


@cache
def read_record(commit, name):
    return json.loads((RECORDED / commit / f"{name}.json").read_bytes())


def digest_of(commit):
    records = [json.loads(file.read_bytes()) for file in sorted((RECORDED / commit).glob("*.json"))]
    return hashlib.sha256(json.dumps(records).encode()).hexdigest()[:16]


def is_after_every_release(version):
    def numbers(text):
        return [int(part) for part in text.split(".")]

    return all(numbers(version) > numbers(release.version) for release in RELEASES.values())


def read_corrections():
    """Their ``version``, and under ``corrected`` each new value by its reason, case and path."""
    return json.loads(CORRECTIONS.read_bytes())


def pinned_values(corrections, case):
    """The corrected values of one case, by their paths."""
    by_reason = corrections["corrected"].values()
    return {path: value for cases in by_reason for path, value in cases.get(case, {}).items()}


def version_faults(corrections, version):
    """Why a package of this version may not have these corrections."""
    if not corrections["corrected"]:
        return
    if not is_after_every_release(version):
        yield f"Results have changed, but {version} is released. Raise the version."
    if corrections["version"] != version:
        yield f"The corrections are of version {corrections['version']}, and qinvert is {version}."


def as_lines(value, *, levels, indent=""):
    """JSON with a line for each key of the first levels, so that a change to it is legible."""
    if not (levels and value and isinstance(value, dict)):
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    inner = indent + " "
    lines = [
        f"{inner}{as_lines(key, levels=0)}:{as_lines(part, levels=levels - 1, indent=inner)}"
        for key, part in value.items()
    ]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
