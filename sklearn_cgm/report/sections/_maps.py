"""The sections of the two maps, on which subjects with similar days lie close together."""

import numpy as np

from .._content import Paragraphs, Section
from .._data import IN_RANGE, ReportData
from .._figures import Axis, ColourScale, Scatter


def _map_section(
    data: ReportData,
    *,
    title: str,
    note: str,
    column_prefix: str,
    day_needed: str,
    colour_title: str,
    colour_values: np.ndarray,
) -> Section | None:
    """Return the section of a map, or None if nobody has a place on it.

    The places are the columns ``<column_prefix>_1`` and ``_2`` of subjects.csv. `day_needed` names
    the kind of day without which a subject has none.
    """
    x = data.subject_column(f"{column_prefix}_1")
    y = data.subject_column(f"{column_prefix}_2")
    n_absent = int((np.isnan(x) | np.isnan(y)).sum())
    if n_absent == len(x):
        return None
    if n_absent:
        note += f" Not shown: {n_absent:,} with no {day_needed}."
    scatter = Scatter(
        x,
        y,
        x_axis=Axis("Axis 1"),
        y_axis=Axis("Axis 2"),
        names=data.ids,
        colour_values=colour_values,
        colour_scale=ColourScale(colour_title),
        subjects=list(range(len(data.ids))),
        precision={"x": 4, "y": 4, "colour_values": 1},
    )
    return Section(
        title,
        note,
        [scatter],
        half_width=True,
        cohort_only=True,
        pdf_note="Points are named where there is room.",
    )


def spectrum_map(data: ReportData) -> Section | None:
    """Show the map of the size and the speed of each subject's swings."""
    return _map_section(
        data,
        title="Spectrum map",
        note="Swings grow along axis 1, and axis 2 sets fast swings against slow.",
        column_prefix="spectrum",
        day_needed="day 80% covered",
        colour_title="Time in range (%)",
        colour_values=data.profile.ranges[:, IN_RANGE],
    )


def wavelet_map(data: ReportData) -> Section | None:
    """Show the map of the wavelet signatures of each subject's days."""
    return _map_section(
        data,
        title="Wavelet map",
        note=(
            "Subjects lie close if their days have the same fine texture, which depends on the "
            "sensor too."
        ),
        column_prefix="map",
        day_needed=f"complete {data.results.days.interval}-minute day",
        colour_title="PLA index",
        colour_values=data.subject_column("pla_index"),
    )


def unmet_needs(data: ReportData) -> Section | None:
    """Say which parts of the analysis had too few subjects to be fitted."""
    text = " ".join(data.model.unmet_)
    if not text:
        return None
    return Section("What needs more subjects", "", [Paragraphs([text])], cohort_only=True)
