"""The report as a PDF: the cohort's pages, then a page a subject."""

from typing import Any

import numpy as np

from .._utils import import_optional, progress_bar
from ..plotting import BLUE, RANGE_COLOURS, RED, axes, matplotlib
from ._content import Content, Map
from ._flow import LEFT, ROOM, Flow
from ._pdf_subject import draw_key, draw_subject
from ._sheet import FAINT, HEIGHT, Sheet, text_width

_NAMED = 60  # more subjects leave no room for their ids on a figure
_STYLE = {"font.size": 6.5, "pdf.fonttype": 42, "axes.linewidth": 0.5}


def _stacks(flow: Flow, content: Content) -> None:
    note = "Each bar is a subject, from the most time in range to the least."
    flow.heading("Time in ranges", f"{note} The limits are in {content.unit.name}.", 170)
    y = flow.take(170)
    ax = axes(flow.sheet.axes(LEFT + 32, y + 22, ROOM - 32, 140))
    tops = np.nan_to_num(content.ranges[content.by_time_in_range]).cumsum(axis=1)
    edges = np.arange(len(tops) + 1)
    for top, colour in zip(tops.T[::-1], RANGE_COLOURS[::-1], strict=True):
        ax.stairs(top, edges, fill=True, color=colour)
    if len(tops) <= 2 * _NAMED:
        ax.vlines(edges[1:-1], 0, 100, color="white", linewidth=0.8)
    ax.set(xlim=(0, len(tops)), ylim=(0, 100), xticks=[], ylabel="Time (%)")
    draw_key(flow.sheet, y + 14, dict(zip(content.range_labels, RANGE_COLOURS, strict=True)))


def _wear(flow: Flow, content: Content) -> None:
    n, columns = content.wear.shape
    height = float(np.clip(9 * n, 70, 400))
    flow.heading("Wear by day", content.wear_note, height + 36)
    y, margin = flow.take(height + 36), 100 if n <= _NAMED else 32
    ax = flow.sheet.axes(LEFT + margin, y + 6, ROOM - margin - 48, height)
    shades = matplotlib("colors").LinearSegmentedColormap.from_list("wear", ["white", BLUE])
    extent = (0.5, columns + 0.5, n - 0.5, -0.5)
    image = ax.imshow(
        content.wear, shades, vmin=0, vmax=100, aspect="auto", interpolation="none", extent=extent
    )
    ax.set(xlabel="Day of each record", facecolor="#DDDDDD", yticks=[])
    ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    for i, subject in enumerate(content.subjects if n <= _NAMED else ()):
        size, middle = min(6.5, round(height / n - 0.6, 1)), y + 6 + height * (i + 0.5) / n
        flow.sheet.text(LEFT + margin - 3, middle + size / 3, subject.id, size, align="r", room=97)
    scale = flow.sheet.axes(LEFT + ROOM - 40, y + 6, 7, 70)
    flow.sheet.figure.colorbar(image, scale, label="Wear (%)")


def _name_points(sheet: Sheet, ax: Any, places: np.ndarray, ids: list[str]) -> None:
    """Name the points from the outside in, as far as the names find room."""
    ax.autoscale_view()
    spots, frame = ax.transData.transform(places), ax.get_window_extent()
    placed = np.flatnonzero(np.isfinite(spots).all(axis=1))
    make_box = matplotlib("transforms").Bbox.from_bounds
    taken = [make_box(*(spots[i] - 2.5), 5, 5) for i in placed]
    remoteness = np.hypot(*(spots[placed] - np.median(spots[placed], axis=0)).T)
    for i in placed[np.argsort(-remoteness)][:_NAMED]:
        (x, y), width = spots[i], min(text_width(ids[i], 6), 90)
        for left in (x + 4, x - 4 - width):
            box = make_box(left, y - 3, width, 6)
            if frame.x0 < box.x0 and box.x1 < frame.x1 and not box.count_overlaps(taken):
                taken.append(box)
                sheet.text(left, HEIGHT - y + 2, ids[i], 6, colour=FAINT, room=90)
                break


def _map(flow: Flow, chart: Map, ids: list[str]) -> None:
    flow.heading(chart.title, f"{chart.note} Points are named where there is room.", 300)
    y = flow.take(300)
    ax = axes(flow.sheet.axes(LEFT + 44, y + 8, ROOM - 100, 260))
    dots = ax.scatter(*chart.places.T, 22 if len(ids) < 300 else 8, chart.colours, linewidths=0)
    ax.set(xlabel="Axis 1", ylabel="Axis 2")
    _name_points(flow.sheet, ax, chart.places, ids)
    scale = flow.sheet.axes(LEFT + ROOM - 44, y + 8, 7, 140)
    flow.sheet.figure.colorbar(dots, scale, label=chart.colour_name)


def _cohort(flow: Flow, content: Content) -> None:
    flow.sheet.text(LEFT, flow.take(26) + 18, content.title, 18, bold=True, room=ROOM)
    flow.paragraph(f"{content.headline}.", 9)
    flow.paragraph(content.caution, colour=RED)
    flow.table(content.overview)
    _stacks(flow, content)
    _wear(flow, content)
    flow.table(content.listing)
    for chart in content.maps:
        _map(flow, chart, [subject.id for subject in content.subjects])
    if content.maps_note:
        flow.heading("What needs more subjects")
        flow.paragraph(content.maps_note)


def write_pdf(file: Any, content: Content, subject_pages: bool, progress: bool) -> None:
    """Write the PDF. One subject alone comes first, and has no cohort."""
    import_optional("matplotlib", "plot", "report.pdf")
    # Without a creation date, the same input gives the same bytes.
    with (
        matplotlib("style").context(["default", _STYLE]),
        matplotlib("backends.backend_pdf").PdfPages(file, metadata={"CreationDate": None}) as pdf,
    ):
        flow, is_alone = Flow(pdf), len(content.subjects) == 1 and subject_pages
        if is_alone:
            draw_subject(flow, content, content.subjects[0])
        else:
            _cohort(flow, content)
        for table in content.tables:
            flow.table(table)
        if content.notes:
            flow.heading("About this run")
        for line in content.notes:
            flow.paragraph(line)
        following = content.subjects if subject_pages and not is_alone else []
        for subject in progress_bar(following, "Report", progress):
            flow.turn()
            flow.owner = subject.id
            draw_subject(flow, content, subject)
        flow.turn()
