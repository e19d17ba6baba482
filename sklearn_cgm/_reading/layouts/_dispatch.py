"""Choosing a sheet's layout: the caller's names, then the known layouts, and guessing last."""

from contextlib import suppress

from ..._utils import warn
from .._options import Options
from ..cells import NotGlucoseError, key
from ..sources import Sheet
from . import _abbott, _apps, _dexcom, _medtronic, _nightscout, _studies
from ._declared import Layout, apply
from ._guess import guess
from ._header import candidate_tables, find_table
from ._result import Choice
from ._table import Table
from ._wide import subjects_across, table_with_times_across, times_across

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
    _apps.APPLE_HEALTH,
    _apps.TIDEPOOL,
    _apps.GLOOKO,
    _apps.GLOOKO_OTHER,
    _apps.EVERSENSE,
    _apps.NUTRISENSE,
    _apps.TANDEM,
    _apps.CAMAPS,
    _dexcom.STUDIO,
    _dexcom.STUDIO_XML,
    _abbott.LIBRELINKUP,
    _studies.JAEB_IN_UTC,
    _studies.JAEB,
    _studies.SDTM,
    _studies.OPEN_MHEALTH,
    _studies.OHIO,
    _studies.FHIR,
)


def known_layout(sheet: Sheet) -> tuple[Layout, Table] | None:
    """Return the known layout that a sheet has, and its table."""
    headers = candidate_tables(sheet)
    found = ((layout, layout.find(sheet, headers)) for layout in KNOWN)
    return next(((layout, table) for layout, table in found if table is not None), None)


def _are_its_own(layout: Layout, table: Table, options: Options) -> bool:
    """Tell whether the columns that the caller named are those that the layout reads anyway."""
    roles = layout.roles(table) or {}
    own = {role: table.keys[column] for role, column in roles.items()}
    times = options.time_col if isinstance(options.time_col, list | tuple) else [options.time_col]
    own_times = [own[role] for role in ("date", "clock") if role in own] or [own.get("time", "")]
    is_glucose = options.glucose_col is None or key(options.glucose_col) == own.get("glucose")
    return is_glucose and (options.time_col is None or list(map(key, times)) == own_times)


def choose(sheet: Sheet, options: Options) -> Choice:
    """Return the columns and rows that hold a sheet's readings."""
    wanted = [name for name in (options.glucose_col, options.time_col) if name is not None]
    known = known_layout(sheet) if options.layout is None else None
    if known is not None:
        if wanted and not _are_its_own(*known, options):
            with suppress(NotGlucoseError):
                return guess(find_table(sheet, wanted), options)
            warn(f"A {known[0].name} export lacks the columns named, so its own were read.")
        return apply(*known, options)
    may_be_wide = options.layout == "wide" or (options.layout is options.glucose_col is None)
    if may_be_wide and (table := table_with_times_across(sheet)) is not None:
        return times_across(table, options)
    table = find_table(sheet, wanted)
    return (subjects_across if options.layout == "wide" else guess)(table, options)
