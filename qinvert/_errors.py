"""The one error, apart from NumPy so that the command line starts quickly."""


class InputError(ValueError):
    """A file, table or option cannot be used. The message says why, and what to change.

    Examples
    --------
    >>> try:
    ...     qinvert.QModel([0, 5], [0.01])
    ... except qinvert.InputError as error:
    ...     print(error)
    The Q model has 2 tops but 1 values
    """

    __module__ = "qinvert"
