"""A subject's page in the PDF."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..plotting import BLUE, GREY, RANGE_COLOURS, RED
from ._content import Content, Subject, Table
from ._flow import BOTTOM, LEFT, ROOM, ROW, Flow, column_widths, draw_row, draw_table
from ._sheet import FAINT, INK, RULE, Sheet, text_width, wrapped

_OUTER, _INNER = "#CFE4F0", "#8FC1DD"
_LABELS = 22  # points, left of a glucose axis
_WEEK = 7


@dataclass
class Chart:
    """A box on a sheet, with hours across and glucose on the report's fixed axis."""

    sheet: Sheet
    content: Content
    x: float
    y: float
    width: float
    height: float
    start: float = 0
    hours: float = 24

    def place(self, hours: Any, levels: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return where points lie on the sheet."""
        top = self.content.axis[0][-1]
        return (
            self.x + self.width * (np.asarray(hours) - self.start) / self.hours,
            self.y + self.height * (1 - np.clip(levels, 0, top) / top),
        )

    def band(self, hours: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str) -> None:
        """Fill between two lines, wherever they part."""
        is_near = np.convolve(np.abs(upper - lower) > 0, [1, 1, 1], "same") > 0
        known = np.flatnonzero(is_near & ~np.isnan(upper))
        parts = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        x = [np.concatenate([hours[p], hours[p][::-1], [np.nan]]) for p in parts]
        y = [np.concatenate([lower[p], upper[p][::-1], [np.nan]]) for p in parts]
        self.sheet.area(*self.place(np.concatenate(x), np.concatenate(y)), colour)

    def frame(self, every: int) -> None:
        """Draw the axis, the target range, and a line every so many hours."""
        ticks, labels = self.content.axis
        ends = [self.start, self.start + self.hours]
        for hour in np.arange(ends[0], ends[1] + 1, every):
            self.sheet.line(*self.place([hour, hour], [0, ticks[-1]]))
        for level, label in zip(ticks, labels, strict=True):
            x, y = self.place(ends, [level, level])
            self.sheet.line(x, y, RANGE_COLOURS[2] if level in self.content.target else RULE)
            self.sheet.text(self.x - 3, y[0] + 2, label, 6, align="r", colour=FAINT)

    def clock(self) -> None:
        """Write the times of day below."""
        for hour, side in zip(self.start + np.arange(0, 25, 6), "lcccr", strict=True):
            label = f"{int(hour) % 24:02d}:{round(hour % 1 * 60):02d}"
            x, y = self.place(hour, 0)
            self.sheet.text(float(x), float(y) + 8, label, 6, align=side, colour=FAINT)


def draw_key(sheet: Sheet, y: float, entries: dict[str, str]) -> None:
    """Say what the colours mean, at the right of a line."""
    x = float(LEFT + ROOM)
    for name, colour in reversed(entries.items()):
        x -= text_width(name, 6.5)
        sheet.text(x, y, name, 6.5, colour=FAINT)
        sheet.box(x - 11, y - 4.5, 8, 4.5, colour)
        x -= 20


def _top(sheet: Sheet, y: float, subject: Subject) -> None:
    draw_table(sheet, LEFT, y, 112, subject.tables["facts"])
    draw_table(sheet, LEFT + 158, y, 178, subject.tables["ranges"])
    draw_table(sheet, LEFT + 348, y, ROOM - 340, subject.tables["targets"])
    bottom, height = y + 13 + 6 * ROW, 11 + 6 * ROW
    sheet.box(LEFT + 122, bottom - height, 20, height, RULE)
    for i, (share, colour) in enumerate(zip(subject.ranges, RANGE_COLOURS, strict=True)):
        part = np.nan_to_num(share) * height / 100
        sheet.box(LEFT + 122, bottom := bottom - part, 20, part, colour)
        sheet.box(LEFT + 149, y + 13 + (5 - i) * ROW + 3, 5.5, 5.5, colour)
    sheet.text(LEFT, y + 23 + 6 * ROW, subject.tables["facts"].note, 6, colour=FAINT)


def _profile(sheet: Sheet, y: float, content: Content, subject: Subject) -> None:
    sheet.text(LEFT, y + 9, f"Glucose by time of day ({content.unit.name})", 8.5, bold=True)
    key = {"Median": BLUE, "25th–75th": _INNER, "5th–95th centile": _OUTER}
    draw_key(sheet, y + 9, key | {"Target range": RANGE_COLOURS[2]})
    chart = Chart(sheet, content, LEFT + _LABELS, y + 17, ROOM - _LABELS, 140)
    p5, p25, median, p75, p95 = subject.centiles.T
    chart.band(content.hours, p5, p95, _OUTER)
    chart.band(content.hours, p25, p75, _INNER)
    chart.frame(6)
    chart.clock()
    sheet.line(*chart.place(content.hours, median), BLUE, 1.6)


def _week(sheet: Sheet, y: float, content: Content, names: list[str], days: np.ndarray) -> None:
    width, levels = (ROOM - _LABELS) / _WEEK, days.ravel()
    chart = Chart(sheet, content, LEFT + _LABELS, y + 10, width * len(days), 52, 0, 24 * len(days))
    hours = np.arange(len(levels)) * 24 / days.shape[1]
    low, high = (np.full(len(levels), limit) for limit in content.target)
    chart.band(hours, high, np.maximum(levels, high), RANGE_COLOURS[3])
    chart.band(hours, low, np.minimum(levels, low), RANGE_COLOURS[1])
    chart.frame(24)
    sheet.line(*chart.place(hours, levels), INK, 0.5)
    for i, (name, day) in enumerate(zip(names, days, strict=True)):
        middle = chart.x + (i + 0.5) * width
        sheet.text(middle, y + 7, name, 6.5, align="c", colour=FAINT)
        if np.isnan(day).all():
            sheet.text(middle, y + 32, "No readings", 6, align="c", colour=FAINT)


def _pla(sheet: Sheet, y: float, content: Content, subject: Subject) -> None:
    x, room = LEFT + 240, ROOM - 240
    sheet.text(x, y + 9, "A typical day's PLA", 8.5, bold=True)
    for number, line in enumerate(wrapped(subject.pla_note, 6, room)):
        sheet.text(x, y + 19 + 7.5 * number, line, 6, colour=FAINT)
    if (day := subject.pla_day) is not None:
        draw_key(sheet, y + 9, {"Readings": GREY, f"{len(day.corners) - 1} segments": BLUE})
        chart = Chart(sheet, content, x + _LABELS, y + 42, room - _LABELS, 76, day.hours[0])
        chart.frame(6)
        chart.clock()
        sheet.line(*chart.place(day.hours, day.readings), GREY, 0.5)
        sheet.line(*chart.place(day.corner_hours, day.corners), BLUE, 0.9)


def _indices(flow: Flow, table: Table) -> None:
    """Write the indices in two columns if they then fit the page, and else run on."""
    half, row, room = -(-len(table.rows) // 2), 9.2, ROOM / 2 + 4
    if flow.y + 13 + half * row > BOTTOM:
        return flow.table(table)
    y = flow.take(13 + half * row) + 13
    flow.sheet.text(LEFT, y - 4, table.title, 8.5, bold=True)
    widths = column_widths(table, room, 6.5)
    for i, cells in enumerate(table.rows):
        place = LEFT + room * (i // half), y + row * (i % half + 1)
        draw_row(flow.sheet, *place, cells, table.align, widths, size=6.5)
    return None


def draw_subject(flow: Flow, content: Content, subject: Subject) -> None:
    """Fill a fresh page, and more if there are many indices."""
    sheet = flow.sheet
    sheet.text(LEFT + ROOM, flow.y + 12, content.title, 7, align="r", colour=FAINT, room=130)
    sheet.text(LEFT, flow.take(18) + 12, subject.id, 14, bold=True, room=ROOM - 140)
    y = flow.take(18) + 8
    sheet.text(LEFT, y, subject.dates, 8)
    flags = f"Flags: {', '.join(subject.flags)}" * bool(subject.flags)
    sheet.text(LEFT + ROOM, y, flags, 7, align="r", colour=RED, room=ROOM - 270)
    if len(content.subjects) == 1:
        flow.paragraph(content.caution, 7, colour=RED)
    _top(sheet, flow.take(96), subject)
    if len(subject.days):
        _profile(sheet, flow.take(172), content, subject)
        sheet.text(LEFT, flow.take(13) + 9, "The last days, midnight to midnight", 8.5, bold=True)
    for first in range(0, len(subject.days), _WEEK):
        week = slice(first, first + _WEEK)
        _week(sheet, flow.take(69), content, subject.day_names[week], subject.days[week])
    y = flow.take(132)
    draw_table(sheet, LEFT, y, 228, subject.tables["episodes"])
    _pla(sheet, y, content, subject)
    _indices(flow, subject.tables["indices"])
