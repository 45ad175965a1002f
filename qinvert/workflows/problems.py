"""Keep each result's problem for as long as the result lives, so that rays are traced once."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from ..inversion.problem import Problem
from ..inversion.result import Result, rebuild_problem

_PROBLEMS: WeakKeyDictionary[Result, Problem] = WeakKeyDictionary()


def remember(result: Result, problem: Problem) -> None:
    """Note the problem that a new result solves."""
    _PROBLEMS[result] = problem


def problem_of(result: Result) -> Problem:
    """The problem that a result solves. That of a stored run is built on first use."""
    if result not in _PROBLEMS:
        remember(result, rebuild_problem(result))
    return _PROBLEMS[result]
