"""The two scales on which readings are weighed."""

from enum import IntEnum


class Evidence(IntEnum):
    """How well the input bears a reading out."""

    #: There are numbers or pairs, and nothing says what they are.
    BARE = 0
    #: The headers fit, and the cells speak against it. It is read only on the user's word.
    DOUBTED = 1
    #: The cells have the form's shape.
    SHAPE = 2
    #: The headers may mean the form, and the cells agree.
    HINTS = 3
    #: The headers name the form, and the cells agree.
    HEADERS = 4
    #: The same names stand at both ends of the flows.
    CROSSED = 5


class Holds(IntEnum):
    """What a table holds. Of several tables, the first of these is wanted."""

    ROUTES = 0
    FLOWS = 1
    NUMBERS = 2
    MEASURES = 3
