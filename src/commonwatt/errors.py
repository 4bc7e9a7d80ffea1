"""Failures that reach the user as one plain message, without a traceback."""


class CommonwattError(Exception):
    """Its text is the whole message."""


class InputError(CommonwattError):
    """A file that cannot be used. The text names the file and the cause."""


class SolveError(CommonwattError):
    """An optimisation that gave no proven answer."""


class LooksCumulativeError(InputError):
    """Running meter readings, where the energy of each interval was expected."""
