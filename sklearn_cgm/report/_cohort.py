"""What a report says of the cohort: its summary, the list of subjects, and the maps."""

import numpy as np

from ..plotting import range_names
from ._content import MISSING, RANGES, Map, Table, number
from ._measures import Measures


def headline(m: Measures) -> str:
    """Return the size and the dates of the cohort."""
    n, readings = len(m.record), m.record["readings"].sum()
    size = f"{n:,} subject{'s' * (n != 1)}, {readings:,} readings"
    if not readings:
        return size
    first, last = f"{m.record['start'].min():%B %Y}", f"{m.record['end'].max():%B %Y}"
    return f"{size}, in {first}" if first == last else f"{size}, from {first} to {last}"


def _spread(name: str, values: np.ndarray, digits: int = 1) -> list[str]:
    known = values[~np.isnan(values)]
    if not len(known):
        return [name, MISSING, MISSING, MISSING, "0"]
    low, median, high = (number(q, digits) for q in np.percentile(known, [25, 50, 75]))
    return [name, number(known.mean(), digits), median, f"{low}–{high}", f"{len(known):,}"]


def overview(m: Measures) -> Table:
    """Return the cohort's summary, in which every subject counts the same."""
    unit, spans = m.unit, range_names(m.profile.limits, m.unit.name)
    in_ranges = zip(RANGES, spans, m.profile.ranges.T, strict=True)
    rows = [
        _spread("Days worn", m.record["days_worn"].to_numpy()),
        _spread("Wear (%)", m.record["wear_percent"].to_numpy()),
        _spread(f"Mean glucose ({unit.name})", m.whole_day["mean"].to_numpy() / unit.size),
        _spread("Glucose management indicator, GMI (%)", m.whole_day["gmi"].to_numpy()),
        _spread("Coefficient of variation, CV (%)", m.whole_day["cv"].to_numpy()),
        *[
            _spread(f"{name}, {span} {unit.name} (%)", x)
            for name, span, x in in_ranges
            if span != "none"
        ][::-1],
        _spread("Targets met, of six", m.met["targets_met"].to_numpy(float, na_value=np.nan)),
        _spread("PLA index (segments a day)", m.column("pla_index")),
        _spread("Smooth PLA index (segments a day)", m.column("smooth_pla_index")),
    ]
    note = (
        "Every subject counts the same. The PLA (piecewise linear approximation) index is the "
        "number of straight segments that follow a day; only the smooth one compares across "
        "sensors."
    )
    return Table("Summary", ["", "Mean", "Median", "Middle half", "Subjects"], rows, "lrrrr", note)


def listing(m: Measures) -> Table:
    """Return a row for each subject."""
    ranges = m.profile.ranges
    figures = {
        "Days": m.record["days_worn"],
        "Wear %": m.record["wear_percent"],
        "Mean": m.whole_day["mean"] / m.unit.size,
        "GMI %": m.whole_day["gmi"],
        "CV %": m.whole_day["cv"],
        "Below %": ranges[:, :2].sum(axis=1),
        "In range %": ranges[:, 2],
        "Above %": ranges[:, 3:].sum(axis=1),
        "Smooth PLA": m.column("smooth_pla_index"),
    }
    words = {"Flags": [", ".join(flags) for flags in m.flags]}
    if m.classes_apply:
        words = {"PLA class": m.found.subjects["pla_class"].fillna(MISSING).tolist()} | words
    columns = [map(str, m.found.cohort.ids), *(map(number, x) for x in figures.values())]
    low, high = map(m.unit.show, m.profile.limits[1:3])
    return Table(
        "Subjects",
        ["Subject", *figures, *words],
        [list(row) for row in zip(*columns, *words.values(), strict=True)],
        "l" + "r" * len(figures) + "l" * len(words),
        f"The mean is in {m.unit.name}, and the range is {low}–{high}. A short record has under "
        "9.8 days' worth of readings, or under 70% wear.",
    )


def maps(m: Measures) -> list[Map]:
    """Return the maps on which anybody has a place."""
    day = f"complete {m.found.days.interval}-minute day"
    kinds = {
        "spectrum": (
            "Spectrum map",
            "Swings grow along axis 1, and axis 2 sets fast swings against slow.",
            "day 80% covered",
            "Time in range (%)",
            m.profile.ranges[:, 2],
        ),
        "map": (
            "Wavelet map",
            "Subjects lie close if their days have the same fine texture, which depends on the "
            "sensor too.",
            day,
            "PLA index",
            m.column("pla_index"),
        ),
    }
    found = []
    for prefix, (title, note, needed, colour_name, colours) in kinds.items():
        places = np.column_stack([m.column(f"{prefix}_{axis}") for axis in (1, 2)])
        absent = int(np.isnan(places).any(axis=1).sum())
        if absent < len(places):
            note += f" Not shown: {absent:,} with no {needed}." * bool(absent)
            found.append(Map(title, note, places, colour_name, colours))
    return found
