"""Sending a sheet to the code that can read it: a known layout, a wide table, or guessing."""

from contextlib import suppress

from ..._utils import warn
from .._options import Options
from ..cells import NotGlucoseError, header_key
from ..sources import Sheet
from . import (
    _abbott,
    _apps,
    _dexcom,
    _glooko,
    _medtronic,
    _nightscout,
    _standards,
    _tidepool,
    _trials,
)
from ._apply import apply_layout
from ._declared import Layout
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
    _tidepool.TIDEPOOL,
    _glooko.GLOOKO,
    _glooko.GLOOKO_OTHER,
    _apps.EVERSENSE,
    _apps.NUTRISENSE,
    _apps.TANDEM,
    _apps.CAMAPS,
    _dexcom.STUDIO,
    _dexcom.STUDIO_XML,
    _abbott.LIBRELINKUP,
    _trials.JAEB_IN_UTC,
    _trials.JAEB,
    _standards.SDTM,
    _standards.OPEN_MHEALTH,
    _trials.OHIO,
    _standards.FHIR,
)


def known_layout(sheet: Sheet) -> tuple[Layout, Table] | None:
    """Return the known layout that a sheet has, and its table; or None if it has none."""
    candidates = candidate_tables(sheet)
    for layout in KNOWN:
        table = layout.find(sheet, candidates)
        if table is not None:
            return layout, table
    return None


def _named_columns(options: Options) -> list[object]:
    """Return the names that the caller gave for the glucose and the time."""
    return [name for name in (options.glucose_col, options.time_col) if name is not None]


def _reads_named_columns(layout: Layout, table: Table, options: Options) -> bool:
    """Tell whether the columns that the caller named are those that the layout reads anyway."""
    roles = layout.roles(table) or {}
    own_keys = {role: table.keys[column] for role, column in roles.items()}
    own_glucose = own_keys.get("glucose")
    if options.glucose_col is not None and header_key(options.glucose_col) != own_glucose:
        return False
    if options.time_col is None:
        return True

    own_time = [own_keys[role] for role in ("date", "clock") if role in own_keys]
    if not own_time:
        own_time = [own_keys.get("time", "")]
    named = options.time_col if isinstance(options.time_col, list | tuple) else [options.time_col]
    return [header_key(name) for name in named] == own_time


def _choose_in_known(sheet: Sheet, layout: Layout, table: Table, options: Options) -> Choice:
    """Apply a sheet's known layout, unless the caller named other columns that the sheet has."""
    named = _named_columns(options)
    if named and not _reads_named_columns(layout, table, options):
        # If the sheet lacks them, the names may have been meant for other files of the same call.
        with suppress(NotGlucoseError):
            return guess(find_table(sheet, named), options)
        warn(f"A {layout.name} export lacks the columns named, so its own were read.")
    return apply_layout(layout, table, options)


def choose_columns(sheet: Sheet, options: Options) -> Choice:
    """Return the columns and rows that hold a sheet's readings.

    What the caller said comes first, then the known layouts, and guessing last.
    """
    known = known_layout(sheet) if options.layout is None else None
    if known is not None:
        return _choose_in_known(sheet, *known, options)

    # To name one column of glucose is to say that the table is long.
    is_shape_open = options.layout is None and options.glucose_col is None
    if options.layout == "wide" or is_shape_open:
        wide_table = table_with_times_across(sheet)
        if wide_table is not None:
            return times_across(wide_table, options)

    table = find_table(sheet, _named_columns(options))
    if options.layout == "wide":
        return subjects_across(table, options)
    return guess(table, options)
