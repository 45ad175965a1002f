"""Tell a broken installation from a damaged file.

ObsPy and its readers are imported only when a file needs them, where any error would otherwise be
blamed on that file.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from ..._errors import InputError


def raise_if_import_failed(error: BaseException) -> None:
    """Raise `ImportError` if an import caused this error. No reader of records catches that."""
    problem = _import_problem(error)
    if problem is not None:
        raise ImportError(problem) from error


@contextmanager
def stop_if_import_fails() -> Iterator[None]:
    """Turn a failed import, here or on a worker, into one message."""
    try:
        yield
    except Exception as error:
        problem = _import_problem(error)
        if problem is None:
            raise
        raise InputError(
            f"The installation is broken, so the records cannot be read: {problem}. Upgrade the "
            "package that fails, or install qinvert again in a new environment"
        ) from error


def _import_problem(error: BaseException) -> str | None:
    """What failed to import and why, or None if this error has another cause."""
    if isinstance(error, InputError):  # a reader may have blamed its file already
        return None if error.__context__ is None else _import_problem(error.__context__)
    # A package that does not suit its neighbours can raise any kind of error while it is imported.
    modules = [
        frame.f_globals.get("__name__")
        for frame, _ in walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    message = " ".join(str(error).split()).rstrip(".")
    if modules:
        return f"importing {modules[0]} fails with {type(error).__name__}: {message}"
    return message if isinstance(error, ImportError) else None
