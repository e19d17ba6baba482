"""The package's own warnings, so that they can be filtered or made errors."""

__all__ = ["CGMWarning", "NoCompleteDayWarning"]


class CGMWarning(UserWarning):
    """Something was left out or assumed, and the result may not be what was meant.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_cgm.exceptions import CGMWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CGMWarning)
    """


class NoCompleteDayWarning(CGMWarning):
    """Some subjects have no complete day, so their features of days are NaN.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_cgm.exceptions import NoCompleteDayWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", NoCompleteDayWarning)
    """
