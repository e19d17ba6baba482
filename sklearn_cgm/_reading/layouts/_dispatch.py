"""Sending a sheet to the code that can read it: a known layout, a wide table, or guessing."""

from collections.abc import Collection
from contextlib import suppress

from ..._utils import warn
from .._options import MealOptions, Options
from ..cells import NotGlucoseError
from ..sources import Sheet
from . import (
    _abbott,
    _apps,
    _dexcom,
    _fhir,
    _glooko,
    _medtronic,
    _nightscout,
    _open_mhealth,
    _sdtm,
    _tidepool,
    _trials,
)
from ._apply import apply_layout, asked_offset
from ._apply_meals import apply_meal_layout
from ._declared import Layout, MealLayout, time_roles
from ._guess import guess
from ._guess_meals import guess_meals
from ._header import candidate_tables, find_table
from ._result import Choice, MealChoice, listed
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
    _sdtm.SDTM,
    _open_mhealth.OPEN_MHEALTH,
    _trials.OHIO,
    _fhir.FHIR,
)


# The exports that hold meals too, or only meals.
KNOWN_MEALS = (
    _dexcom.CLARITY_MEALS,
    _abbott.LIBRE_DESKTOP_MEALS,
    _abbott.LIBREVIEW_MEALS,
    _medtronic.IPRO_MEALS,
    _medtronic.CARELINK_MEALS,
    _nightscout.EXPORTER_MEALS,
    _nightscout.TREATMENTS,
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
    times = options.time_col if isinstance(options.time_col, list | tuple) else [options.time_col]
    if asked_offset(table, options.time_col) is not None:
        times = times[:-1]
    try:
        named_time = [table.named(name, "time_col") for name in times if name is not None]
        named_glucose = [table.named(name, "glucose_col") for name in listed(options.glucose_col)]
    except NotGlucoseError:
        return False
    own_time = [roles[role] for role in time_roles(roles)]
    # A layout that reads UTC and a local time gives the local time, so naming that changes nothing.
    is_own_time = named_time in ([], own_time, listed(roles.get("local")))
    return is_own_time and named_glucose in ([], listed(roles.get("glucose")))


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


def known_meal_layout(sheet: Sheet) -> tuple[MealLayout, Table] | None:
    """Return the known layout of meals that a sheet has, and its table; or None if it has none."""
    candidates = candidate_tables(sheet)
    for layout in KNOWN_MEALS:
        table = layout.export.find(sheet, candidates)
        if table is not None:
            return layout, table
    return None


def choose_meals(sheet: Sheet, options: MealOptions, subjects: Collection[str]) -> MealChoice:
    """Return the columns and rows that hold a sheet's meals: by its layout, or else by guessing.

    `subjects` are a cohort's ids as text, which help to find a column of ids.
    """
    known = known_meal_layout(sheet)
    if known is not None:
        layout, table = known
        if _reads_named_columns(layout.export, table, options):
            return apply_meal_layout(layout, table, options)
    table = find_table(sheet, [options.time_col, options.carbs_col])
    choice = guess_meals(table, options, subjects)
    if not choice.tells_of_food and known_layout(sheet) is not None:
        raise NotGlucoseError("It is an export of readings, and tells of no food.")
    return choice
