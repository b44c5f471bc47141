"""Failures that are shown to the user as one message, without a traceback."""


class RoadedgeError(Exception):
    """Something outside the program failed. The message names the cause and the remedy."""

    exit_status = 1


class InputError(RoadedgeError):
    """A file or option is wrong. The message names the file, the key and the remedy."""

    exit_status = 2
