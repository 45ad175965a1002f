"""Reduce a result to what must stay the same, and find where today's result differs from that.

A record is a tree. A branch's key is the key of a mapping, the column of a list of rows, a place
in a tuple of arrays or, after a dot, the attribute of an object. The comparison follows the record,
so whatever has been added since is never looked at.
"""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

IGNORED = {
    "qinvert_version",
    "format_version",  # it may rise, if the stored folders keep opening
    "sha256",  # ObsPy writes its version into some inputs, and bundled models have comments
    "shown",  # the tables again, as text for the report
    "weight_reason",  # a sentence
    "command",  # it names the scratch folder
    # These serve to find edits. They follow the last bit of each number that is held elsewhere.
    "fingerprint",
    "run_fingerprint",
    "other_run_fingerprint",
    "choices_sha256",
    "table_copies",
    "row_sums",
}
COUNTED = {"assumptions", "notes", "warnings"}
SENTENCES = {"summary", "window_check"}
MISSING = ["missing"]
Q_NAMES = re.compile(r"q|q_(i|d|low|high|p\d+)|(constant|forced|mean)_q")
"""These are held as 1/Q, because rounding error decides between a Q of 1e12 and an infinite one."""

NUMBER_IN_TEXT = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]?\d+)?")
LONGEST_WHOLE = 32
"""A longer column is held by a sample and by sums over all of it, to keep the records small."""
SAMPLE_LENGTH = 10
DIGITS = 9

FLOOR_SHARE = 1e-3
"""An entry under this share of its column's largest is held as closely as one of that size."""
ZERO = 1e-11
"""Differences under this are the rounding error of a result that should be zero."""


def is_ours(value):
    return type(value).__module__.partition(".")[0] == "qinvert"


def is_rows(value):
    return isinstance(value, list | tuple) and len(value) > 0 and isinstance(value[0], Mapping)


def branch_keys(value):
    """The keys under a branch, or None for a leaf."""
    if isinstance(value, Mapping):
        return list(value)
    if isinstance(value, str):  # a Note too
        return None
    if is_rows(value):
        return list(value[0])
    if isinstance(value, tuple) and value and isinstance(value[0], np.ndarray):
        return [str(index) for index in range(len(value))]
    if is_ours(value):
        public = [name for name in dir(value) if not name.startswith("_")]
        return [f".{name}" for name in public if not callable(getattr(value, name))]
    return None


def follow(value, key):
    if key.startswith("."):
        return getattr(value, key[1:])
    if is_rows(value):
        return [row[key] for row in value]
    return value[int(key) if isinstance(value, tuple) else key]


def reduce(value, name=""):
    """The record of a result."""
    keys = branch_keys(value)
    if keys is None or name == "note_codes":
        return reduce_leaf(value, name)
    kept = [key for key in keys if key.lstrip(".") not in IGNORED]
    return {key: reduce(follow(value, key), key.lstrip(".")) for key in kept}


def reduce_leaf(value, name):
    """A list: the name of the rule by which the value is held, and then what that rule needs."""
    if name == "note_codes":
        return ["includes", sorted({entry["code"] for entry in value})]
    if name in COUNTED:
        assert all(isinstance(sentence, str) for sentence in value), f"{name} must be text"
        return ["count at least", len(value)]
    if name in SENTENCES and value is not None:
        # Single digits are left out, because a sentence may spell them or do without them.
        numbers = {float(text) for text in NUMBER_IN_TEXT.findall(value) if len(text) > 1}
        return ["includes", sorted(numbers)]
    if name == "files":
        return ["includes", [str(file) for file in value]]
    if name == "reason":
        return ["labels", [str(reason).partition(":")[0] for reason in value]]

    array = np.asarray(value, dtype=object)
    entries = [entry.item() if isinstance(entry, np.generic) else entry for entry in array.flat]
    if not all(entry is None or type(entry) in (int, float, complex) for entry in entries):
        return reduce_labels(entries, array.shape)
    return reduce_numbers(entries, array.shape, as_reciprocal=bool(Q_NAMES.fullmatch(name)))


def reduce_labels(labels, shape):
    labels = json.loads(json.dumps(labels))  # as a record has them: plain text, and lists
    if len(labels) <= LONGEST_WHOLE:
        return ["labels", labels if shape else labels[0]]
    digest = hashlib.sha256(repr(labels).encode()).hexdigest()[:12]
    return ["labels", {"length": len(labels), "first": labels[0], "sha256": digest}]


def reduce_numbers(entries, shape, *, as_reciprocal):
    # JSON has null for an infinite Q, as for any other number that is not finite.
    missing = math.inf if as_reciprocal else math.nan
    numbers = np.array([missing if entry is None else entry for entry in entries])
    if np.iscomplexobj(numbers):
        numbers, shape = np.concatenate([numbers.real, numbers.imag]), (2, *shape)
    numbers = numbers.astype(float)
    if as_reciprocal:
        with np.errstate(divide="ignore"):
            numbers = 1 / numbers
    rule = "reciprocals" if as_reciprocal else "numbers"
    if len(numbers) <= LONGEST_WHOLE:
        return [rule, list(shape), rounded(numbers)]

    sample = numbers[np.linspace(0, len(numbers) - 1, SAMPLE_LENGTH).astype(int)]
    finite = np.where(np.isfinite(numbers), numbers, 0)
    # The ramp makes the order count. Adding the sizes keeps the signs from cancelling the sum.
    ramp = np.linspace(1, 2, len(numbers))
    sums = [np.abs(finite).sum(), ramp @ (finite + 2 * np.abs(finite))]
    return [rule, list(shape), rounded(sample), rounded(sums), [int(np.isfinite(numbers).sum())]]


def rounded(numbers):
    return [float(f"{number:.{DIGITS}g}") for number in numbers]


class Leaf(NamedTuple):
    """One value, as it is held and as it is today."""

    path: str
    held: list
    today: list

    def __str__(self):
        return f"{self.path} was {self.held}, and is {self.today}"


def compared(recorded, value, path="", name=""):
    """Each leaf of a record, with what a result has in its place."""
    if isinstance(recorded, list):
        try:
            today = value if value is MISSING else reduce_leaf(value, name)
        except TypeError:
            today = ["another type", type(value).__name__]
        yield Leaf(path, recorded, today)
        return
    for key, branch in recorded.items():
        try:
            child = follow(value, key)
        except (AttributeError, LookupError, TypeError, ValueError):
            child = MISSING
        below = key.lstrip(".")
        yield from compared(branch, child, f"{path}/{below}".lstrip("/"), below)


def differences(recorded, value, tolerance, *, pinned=None):
    """Each leaf in which a result differs from its record, or from the value pinned to its path."""
    for path, released, today in compared(recorded, value):
        held = (pinned or {}).get(path, released)
        if not leaves_agree(held, today, tolerance=tolerance):
            yield Leaf(path, held, today)


def leaves_agree(recorded, today, *, tolerance):
    rule = recorded[0]
    if rule != today[0]:
        return False
    if rule == "count at least":
        return today[1] >= recorded[1]
    if rule == "includes":
        return set(recorded[1]) <= set(today[1])
    if rule not in ("numbers", "reciprocals"):
        return recorded == today
    if recorded[1] != today[1]:
        return False
    parts = zip(recorded[2:], today[2:], strict=True)
    return all(are_close(old, new, tolerance=tolerance) for old, new in parts)


def are_close(recorded, today, *, tolerance):
    if recorded == today:
        return True
    largest = max((abs(number) for number in recorded if math.isfinite(number)), default=0)
    floor = max(tolerance * FLOOR_SHARE * largest, ZERO)
    return np.allclose(today, recorded, rtol=tolerance, atol=floor, equal_nan=True)
