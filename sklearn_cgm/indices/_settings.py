"""The parameters that the indices share, and their checks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from .._utils import (
    DAY,
    check_number,
    check_option,
    clock_seconds,
    keyword,
    warn_of_mmol_limits,
    widen_limits,
)


class DailyWindow(NamedTuple):
    """The part of each day whose readings count. It may run past midnight."""

    start: int  # seconds after midnight
    length: int  # seconds


@dataclass(frozen=True)
class Settings:
    """The parameters of the indices, as `GVIndices` documents them. Making one checks them."""

    low: float = 70
    high: float = 180
    day_closed: str = "left"
    hours: Any = None
    m_reference: float = 100
    mage_direction: str = "first"
    convention: str = "auto"

    def __post_init__(self) -> None:
        check_number("low", self.low, 0)
        check_number("high", self.high, self.low, above=True)
        check_option("day_closed", self.day_closed, ("left", "right"))
        check_number("m_reference", self.m_reference, 0, above=True)
        check_option("mage_direction", self.mage_direction, ("first", "rises", "falls", "both"))
        check_option("convention", self.convention, ("auto", "time", "iglu"))
        self.window()  # refuses bad `hours`
        warn_of_mmol_limits(self.low, self.high)

    @property
    def by_time(self) -> bool:
        """Whether a reading weighs the time that it stands for. In iglu, all weigh the same."""
        if self.convention == "auto":
            # Closing days on the right, as iglu does, is how a caller asks for iglu's numbers.
            return self.day_closed == "left"
        return self.convention == "time"

    def target_range(self) -> tuple[float, float]:
        """Return the low and the high limit, in mg/dL."""
        if self.by_time:
            return widen_limits(self.low, self.high)
        return self.low, self.high

    def window(self) -> DailyWindow:
        """Return the part of each day that `hours` asks for."""
        if self.hours is None:
            return DailyWindow(0, DAY)
        if not isinstance(self.hours, tuple | list) or len(self.hours) != 2:
            raise ValueError(
                f"hours must be a pair such as ('00:00', '06:00'); got {self.hours!r}."
            )
        start = clock_seconds("hours", self.hours[0])
        end = clock_seconds("hours", self.hours[1])
        if start == end:
            raise ValueError(
                f"{keyword('hours', self.hours)} starts where it ends. For all day, pass None."
            )
        length = (end - start) % DAY
        if length == 0:  # from 00:00 to 24:00
            length = DAY
        return DailyWindow(start % DAY, length)
