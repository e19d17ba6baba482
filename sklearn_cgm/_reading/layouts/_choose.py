"""Choosing a sheet's layout: the caller's names, then the known layouts, and guessing last."""

from contextlib import suppress

from ..._utils import warn
from .._options import Options
from ..cells import Columns, NotGlucoseError
from ..sources import Sheet
from . import _abbott, _apps, _dexcom, _medtronic, _nightscout
from ._declared import apply
from ._guess import guess
from ._header import find_table, header_rows

# The first that fits is taken, so a special case stands before its general one.
KNOWN = (
    _dexcom.CLARITY,
    _abbott.LIBRE_DESKTOP,
    _abbott.LIBREVIEW,
    _medtronic.IPRO,
    _medtronic.CARELINK,
    _nightscout.EXPORTER,
    _nightscout.ENTRIES,
    _nightscout.BARE_ENTRIES,
    _apps.TIDEPOOL,
    _apps.GLOOKO,
    _apps.GLOOKO_OTHER,
    _apps.EVERSENSE,
)


def pick_columns(sheet: Sheet, options: Options) -> Columns:
    """Return the columns and rows that hold a sheet's readings."""
    wanted = [name for name in (options.glucose_col, options.time_col) if name is not None]
    if wanted:
        with suppress(NotGlucoseError):
            return guess(find_table(sheet, wanted), options)
    headers = header_rows(sheet)
    for layout in KNOWN:
        if (table := layout.find(sheet, headers)) is not None:
            columns = apply(layout, table, options)
            if wanted:
                warn(f"A {layout.name} export lacks the columns named, so its own were read.")
            return columns
    return guess(find_table(sheet, wanted), options)
