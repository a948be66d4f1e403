"""The scale on which readings are weighed."""

from enum import IntEnum


class Evidence(IntEnum):
    """How well the input bears a reading out."""

    #: The cells have the form's shape, and no header says what they are.
    SHAPE = 0
    #: The headers may mean the form, and the cells agree.
    HINTS = 1
    #: The headers name the form, and the cells agree.
    HEADERS = 2
    #: The same names stand at both ends of the flows.
    CROSSED = 3
