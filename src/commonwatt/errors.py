"""Failures that reach the user as one plain message, without a traceback."""


class CommonwattError(Exception):
    """Its text is the whole message."""


class InputError(CommonwattError):
    """A file that cannot be used. The text names the file and the cause."""


class SolveError(CommonwattError):
    """An optimisation that gave no proven answer."""


class LooksCumulativeError(InputError):
    """Running meter readings, where the energy of each interval was expected."""


class SeveralSeriesError(InputError):
    """Rows of several series, which the labels of one column tell apart."""

    def __init__(self, message: str, header: str = "", patterns: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.header, self.patterns = header, patterns  # for `where`


class NoUnitError(InputError):
    """A column whose unit is not stated."""


class OtherColumnsError(InputError):
    """Files of one series whose headers differ."""
