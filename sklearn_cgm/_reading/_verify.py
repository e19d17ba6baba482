"""The last stage: checking that the result is a sensor's record."""

from .._utils import argument, keyword, warn
from .cells import NotGlucoseError, Readings
from .layouts import GUESSED


def verify(readings: Readings) -> None:
    """Refuse a table that gave no readings, and say why."""
    if len(readings.wall):
        return
    if codes := readings.counts["sensor_codes"].sum():
        raise ValueError(
            f"It holds no readings: all {codes} values lie outside 20-900 mg/dL when read as "
            f"{readings.units}. Check {keyword('units')} and {keyword('glucose_col')}."
        )
    if readings.format == GUESSED:
        raise NotGlucoseError("The table holds no readings. Check that it is the right file.")
    raise ValueError(
        f"This {readings.format} export holds no readings. Export dates when a sensor was worn."
    )


def warn_of_losses(parts: list[Readings]) -> None:
    """Warn, once for all tables, of what a user would not expect."""
    if any(part.kept_utc for part in parts):
        warn(
            "Some times are in UTC with no local time, so their days are cut at UTC midnight. "
            f"Pass {keyword('tz')} with the wearer's zone, such as 'America/New_York'."
        )
    if unreadable := sum(part.counts["unreadable"].sum() for part in parts):
        warn(
            f"Rows whose time or glucose cannot be read were left out: {unreadable}. "
            f"{argument('summary()')} counts them by subject."
        )
