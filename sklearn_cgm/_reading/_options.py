"""What the caller may say about a table."""

from dataclasses import dataclass
from typing import Any

from .._utils import check_option
from .cells import check_units, parse_zone


@dataclass(frozen=True)
class Options:
    """What the caller said about a table."""

    id_col: Any = None
    time_col: Any = None
    glucose_col: Any = None
    units: str | None = None
    tz: Any = None
    dayfirst: bool | None = None

    def __post_init__(self) -> None:
        check_option("dayfirst", self.dayfirst, (None, True, False))
        if self.units is not None:
            object.__setattr__(self, "units", check_units("units", self.units))
        if self.tz is not None:
            object.__setattr__(self, "tz", parse_zone(self.tz))
