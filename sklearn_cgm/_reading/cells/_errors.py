"""The two errors after which the reader may go on to another file or sheet."""


class NotGlucoseError(ValueError):
    """The file or sheet is not the kind of table sought. If found in a folder, it is skipped."""


class NoReadingsError(ValueError):
    """A sensor's table has no readings. That is harmless if another sheet of the file has some."""
