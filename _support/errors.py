"""The errors that a user or a solver can cause."""


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause.

    Examples
    --------
    >>> from looplayout import read
    >>> try:
    ...     read("article").machine("7")
    ... except InputError as error:
    ...     print(error)
    article: no machine is called '7'; the machines are 1, 2, 3, 4, 5, 6
    """


class Unavailable(Exception):
    """A solver cannot run here, or cannot take this problem. The message says what would help.

    Examples
    --------
    >>> refusal = Unavailable("install mysolver")  # Raised by a solver, it is an `unavailable` row.
    """


class TooLarge(Exception):
    """The instance is past a size limit: a solver's, its licence's, or that of a matrix.

    Examples
    --------
    >>> refusal = TooLarge("this solver takes 30 machines")  # Raised by a solver, it is a `too_large` row.
    """
