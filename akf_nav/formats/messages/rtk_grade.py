"""How far an RTK solution has come, by the word of whoever made it."""

from enum import IntEnum


class Rtk(IntEnum):
    """The least that an RTK solution must have achieved to serve as a reference."""

    ANY = 0
    FLOAT = 1
    FIXED = 2
