"""The package's own errors and warnings, so that they can be caught, filtered or made errors."""

__all__ = ["ArgumentError", "CGMWarning", "NoCompleteDayWarning"]


class ArgumentError(ValueError):
    """An argument has a value that it cannot take.

    Parameters
    ----------
    message : str
        What is wrong, and what to do.
    argument : str, optional
        The argument's name, kept as an attribute.

    Examples
    --------
    >>> from sklearn_cgm import pla_factor
    >>> from sklearn_cgm.exceptions import ArgumentError
    >>> try:
    ...     pla_factor([100, 120], tolerance=-1)
    ... except ArgumentError as error:
    ...     print(error.argument)
    tolerance
    """

    def __init__(self, message: str, argument: str = "") -> None:
        super().__init__(message)
        self.argument = argument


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
