"""The arguments with which a caller overrules the reader's guesses about a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._utils import argument_error, check_option, check_units
from .cells import parse_zone


def _check_encoding(encoding: str | None) -> None:
    """Require an encoding of text that Python knows, or none."""
    try:
        "".encode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise argument_error(
            "encoding", "be one that Python knows, such as 'gbk'", encoding
        ) from None


@dataclass(frozen=True)
class Options:
    """The arguments of `read_cgm` that concern one table, checked. None leaves one to be guessed.

    Once made, it holds `units` in its standard spelling, and `tz` as a tzinfo.
    """

    id_col: Any = None
    time_col: Any = None
    glucose_col: Any = None
    units: str | None = None
    tz: Any = None
    dayfirst: bool | None = None
    where: Any = None
    sheet: Any = None
    layout: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_option("dayfirst", self.dayfirst, (None, True, False))
        check_option("layout", self.layout, (None, "long", "wide"))
        if not isinstance(self.where, Mapping | None):
            raise argument_error("where", "be a dict of columns and the values to keep", self.where)
        if not isinstance(self.sheet, str | int | None):
            raise argument_error("sheet", "be a sheet's name, or its position from 0", self.sheet)
        _check_encoding(self.encoding)
        # A frozen dataclass refuses plain assignment, even here.
        if self.units is not None:
            object.__setattr__(self, "units", check_units("units", self.units))
        if self.tz is not None:
            object.__setattr__(self, "tz", parse_zone(self.tz))


@dataclass(frozen=True)
class ReferenceOptions(Options):
    """The arguments for a table of reference values, which need not be a sensor's readings."""


@dataclass(frozen=True)
class MealOptions(Options):
    """The arguments of `read_meals` that concern one table."""

    carbs_col: Any = None


@dataclass(frozen=True)
class LabelOptions(Options):
    """The arguments of `read_labels`."""

    na_values: Any = None
    text_col: str | None = None  # a column of names, which the command's --person gives


@dataclass(frozen=True)
class VisitOptions(Options):
    """The arguments of `Cohort.windows`."""

    visit_col: Any = None
    start_col: Any = None
    end_col: Any = None
