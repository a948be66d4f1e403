"""The errors that a user or a solver can cause."""


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


class Unavailable(Exception):
    """A solver cannot run here, or cannot take this problem. The message says what would help."""


class TooLarge(Exception):
    """The instance is past a size limit: a solver's, its licence's, or that of a matrix."""
