"""The one error, apart from NumPy so that the command line starts quickly."""


class InputError(ValueError):
    """A file, table or option cannot be used. The message says why, and what to change."""

    __module__ = "qinvert"
