"""The fixed layout of a subject's page in the PDF. Lengths are in points."""

import math
from dataclasses import replace

import numpy as np

from ...plotting import RANGE_COLOURS, RED
from .._content import Content, SubjectPage, TitledTable
from .._data import IN_RANGE
from .._figures import Axis, Lines
from ._canvas import FAINT, RULE, Box, Canvas
from ._fonts import wrap
from ._legend import LegendEntry, draw_legend
from ._lines import draw_lines, legend_entries
from ._paginator import FULL_WIDTH, LEFT, RIGHT, Paginator
from ._tables import (
    GUTTER,
    ROW_HEIGHT,
    TITLE_HEIGHT,
    add_table,
    draw_row,
    draw_title,
    draw_titled_table,
    widest_cells,
)

_AXIS_MARGIN = 22  # left of a figure, for the labels of its glucose axis
_DAYS_A_ROW = 7
_TOP_TABLE_ROWS = 6  # the targets are six, and so are the five ranges with their header
_INDEX_TEXT_SIZE = 6.5
_SMALLEST_INDEX_SCALE = 0.8  # of that size; smaller text is hard to read
_INDEX_ROW_HEIGHT = 9.2


def _add_header(paginator: Paginator, content: Content, subject: SubjectPage) -> None:
    """Write the subject's id and dates at the left, and the title and the flags at the right."""
    top = paginator.take(36)
    canvas = paginator.canvas
    canvas.text(RIGHT, top + 12, content.title, size=7, align="r", colour=FAINT, max_width=130)
    canvas.text(LEFT, top + 12, subject.id, size=14, bold=True, max_width=FULL_WIDTH - 140)
    canvas.text(LEFT, top + 26, subject.dates, size=8)
    if subject.flags:
        flags = f"Flags: {', '.join(subject.flags)}"
        max_width = FULL_WIDTH - 270
        canvas.text(RIGHT, top + 26, flags, size=7, align="r", colour=RED, max_width=max_width)
    if len(content.subjects) == 1:  # then no title page comes first to say it
        paginator.paragraph(content.caution, size=7, colour=RED)


def _draw_range_bar(canvas: Canvas, left: float, bottom: float, percents: np.ndarray) -> None:
    """Draw the time in ranges as one bar, and a swatch for each row of the table beside it."""
    width = 20
    height = (_TOP_TABLE_ROWS + 1) * ROW_HEIGHT
    canvas.rectangle(Box(left, bottom - height, width, height), RULE)  # for an empty record
    part_top = bottom
    for row_from_bottom, (percent, colour) in enumerate(zip(percents, RANGE_COLOURS, strict=True)):
        part_height = np.nan_to_num(percent) * height / 100
        part_top -= part_height
        canvas.rectangle(Box(left, part_top, width, part_height), colour)
        row_top = bottom - (row_from_bottom + 1) * ROW_HEIGHT
        canvas.rectangle(Box(left + width + 7, row_top + 3, width=5.5, height=5.5), colour)


def _add_note(paginator: Paginator, table: TitledTable) -> None:
    paginator.paragraph(table.note, size=6, colour=FAINT)
    paginator.take(3)


def _add_top_tables(paginator: Paginator, subject: SubjectPage) -> None:
    """Write the summary, the time in ranges and the targets, side by side."""
    tables = subject.tables
    facts_height = TITLE_HEIGHT + (len(tables["facts"].rows) + 1) * ROW_HEIGHT
    top = paginator.take(facts_height + 3)
    canvas = paginator.canvas
    draw_titled_table(canvas, LEFT, top, 146, tables["facts"])
    draw_titled_table(canvas, LEFT + 184, top, 166, tables["ranges"])
    draw_titled_table(canvas, LEFT + 354, top, FULL_WIDTH - 346, tables["targets"])
    bottom = top + TITLE_HEIGHT + _TOP_TABLE_ROWS * ROW_HEIGHT
    _draw_range_bar(canvas, LEFT + 148, bottom, subject.ranges)
    _add_note(paginator, tables["facts"])


def _add_changes(paginator: Paginator, table: TitledTable) -> None:
    """Write the changes between visits or periods, which may run on to the next page."""
    top = paginator.take(TITLE_HEIGHT)
    draw_title(paginator.canvas, LEFT, top, table.title)
    add_table(table, paginator)
    paginator.take(3)
    _add_note(paginator, table)


def _add_profile(paginator: Paginator, profile: Lines, unit: str) -> None:
    """Draw glucose by time of day, across the page."""
    top = paginator.take(146)
    canvas = paginator.canvas
    # There is no room for the axis' title, so the figure's own names the unit.
    draw_title(canvas, LEFT, top, f"Glucose by time of day ({unit})")
    target = LegendEntry("Target range", RANGE_COLOURS[IN_RANGE])
    draw_legend(canvas, top + 9, [*legend_entries(profile), target])
    draw_lines(canvas, Box(LEFT + _AXIS_MARGIN, top + 17, FULL_WIDTH - _AXIS_MARGIN, 114), profile)


def _row_of_days(last_days: Lines, first_day: int) -> Lines:
    """Return the figure of the days that share a row, moved to the start of the x axis."""
    (line,) = last_days.lines
    points_a_day = len(line.y) // len(last_days.panels)
    end_day = first_day + _DAYS_A_ROW
    panels = last_days.panels[first_day:end_day]
    y = line.y[first_day * points_a_day : end_day * points_a_day]
    assert last_days.x_axis.ticks is not None  # panels lie between ticks
    midnights = last_days.x_axis.ticks[: len(panels) + 1]
    return replace(
        last_days,
        x_axis=Axis(range=(midnights[0], midnights[-1]), ticks=midnights),
        lines=[replace(line, x=line.x[: len(y)], y=y)],
        panels=panels,
    )


def _add_last_days(paginator: Paginator, last_days: Lines) -> None:
    """Draw the last days, a week to a row."""
    top = paginator.take(TITLE_HEIGHT)
    draw_title(paginator.canvas, LEFT, top, "The last days with readings, midnight to midnight")
    day_width = (FULL_WIDTH - _AXIS_MARGIN) / _DAYS_A_ROW
    for first_day in range(0, len(last_days.panels), _DAYS_A_ROW):
        row = _row_of_days(last_days, first_day)
        top = paginator.take(69)
        box = Box(LEFT + _AXIS_MARGIN, top + 10, day_width * len(row.panels), 52)
        draw_lines(paginator.canvas, box, row)


def _add_episodes_and_pla(paginator: Paginator, subject: SubjectPage) -> None:
    """Write the table of episodes, and beside it the note and the figure of the PLA."""
    top = paginator.take(132)
    canvas = paginator.canvas
    draw_titled_table(canvas, LEFT, top, 228, subject.tables["episodes"])

    left = LEFT + 240
    width = RIGHT - left
    draw_title(canvas, left, top, "A typical day's PLA")
    for number, line in enumerate(wrap(subject.pla_note, size=6, max_width=width)):
        canvas.text(left, top + 19 + 7.5 * number, line, size=6, colour=FAINT)
    if subject.pla_day is not None:
        draw_legend(canvas, top + 9, legend_entries(subject.pla_day))
        box = Box(left + _AXIS_MARGIN, top + 42, width - _AXIS_MARGIN, 76)
        draw_lines(canvas, box, subject.pla_day)


def _add_indices(paginator: Paginator, table: TitledTable) -> None:
    """Write the indices in two halves side by side if they fit, and else as a running table."""
    n_left = math.ceil(len(table.rows) / 2)
    halves = [rows for rows in (table.rows[:n_left], table.rows[n_left:]) if rows]
    text_widths = np.array([widest_cells(rows, _INDEX_TEXT_SIZE) for rows in halves])
    # The last gutter lies in the margin.
    scale = (FULL_WIDTH - GUTTER * (text_widths.size - 1)) / text_widths.sum()
    height = TITLE_HEIGHT + n_left * _INDEX_ROW_HEIGHT
    if scale < _SMALLEST_INDEX_SCALE or not paginator.fits(height):
        paginator.heading(table.title)
        add_table(table, paginator)
        return

    top = paginator.take(height)
    draw_title(paginator.canvas, LEFT, top, table.title)
    fitting_size = _INDEX_TEXT_SIZE * min(scale, 1)
    size = math.floor(10 * fitting_size) / 10  # rounded down, so that the text still fits
    left = LEFT
    for rows, widths in zip(halves, text_widths * scale + GUTTER, strict=True):
        for row, cells in enumerate(rows):
            bottom = top + TITLE_HEIGHT + _INDEX_ROW_HEIGHT * (row + 1)
            draw_row(paginator.canvas, left, bottom, cells, table.align, widths, size)
        left += widths.sum()


def add_subject_page(paginator: Paginator, content: Content, subject: SubjectPage) -> None:
    """Fill an empty page, and further ones if there are many indices."""
    _add_header(paginator, content, subject)
    _add_top_tables(paginator, subject)
    if "changes" in subject.tables:
        _add_changes(paginator, subject.tables["changes"])
    if subject.profile is not None:
        _add_profile(paginator, subject.profile, content.unit)
    if subject.last_days is not None:
        _add_last_days(paginator, subject.last_days)
    _add_episodes_and_pla(paginator, subject)
    _add_indices(paginator, subject.tables["indices"])
