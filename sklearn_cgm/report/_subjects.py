"""Each subject's page: the standard glucose profile, and then our own measures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..plotting import range_names
from ..study import TARGETS
from ._content import MISSING, RANGES, PLADay, Subject, Table, number
from ._measures import EPISODE_FACTS, EPISODES, Measures
from ._traces import last_days, typical_days

_PLA = "A piecewise linear approximation (PLA) follows a day with straight segments."


def _dates(record: dict) -> str:
    if not record["readings"]:
        return "No readings"
    start, end = (f"{record[name].day} {record[name]:%B %Y}" for name in ("start", "end"))
    return f"{start} to {end}; {record['readings']:,} readings"


def _facts(m: Measures, record: dict, values: dict) -> Table:
    rows = [
        ["Days worn", number(record["days_worn"])],
        ["Wear", number(record["wear_percent"], 1, "%")],
        [f"Mean ({m.unit.name})", m.unit.show(values["mean"])],
        ["GMI", number(values["gmi"], 1, "%")],
        ["CV", number(values["cv"], 1, "%")],
    ]
    note = "GMI is the glucose management indicator, and CV the coefficient of variation."
    return Table("Summary", [], rows, "lr", note)


def _ranges(m: Measures, shares: np.ndarray, limits: list[str]) -> Table:
    def a_day(percent: float) -> str:
        if np.isnan(percent):
            return MISSING
        return "{} h {:02d} min".format(*divmod(round(percent * 14.4), 60))

    rows = [
        [name, span, number(share, 1, "%"), a_day(share)]
        for name, span, share in zip(RANGES, limits, shares, strict=True)
    ]
    return Table("Time in ranges", ["", m.unit.name, "Time", "A day"], rows[::-1], "llrr")


def _targets(words: list[str], values: dict, met: dict) -> Table:
    rows = [
        [
            shown,
            number(values[target.name], 1, "%"),
            MISSING if pd.isna(met[name]) else "met" if met[name] else "not met",
        ]
        for shown, (name, target) in zip(words, TARGETS.items(), strict=True)
    ]
    return Table("Targets for most adults with diabetes", [], rows, "lrl")


def _episodes(m: Measures, names: list[str], values: np.ndarray) -> Table:
    rows = [
        [name, number(total, 0), number(rate, 2), number(minutes if total else np.nan, 0)]
        for name, (total, rate, minutes) in zip(
            names, values.reshape(-1, len(EPISODE_FACTS)), strict=True
        )
    ]
    header = [m.unit.name, "Number", "A day", "Mean minutes"]
    return Table(f"Episodes, {m.hours}", header, rows, "lrrr")


def _indices(m: Measures, names: list[tuple[str, str, str]], values: np.ndarray) -> Table:
    rows = [
        [meaning, name, number(value, 2), unit]
        for (name, meaning, unit), value in zip(names, values, strict=True)
    ]
    low, high = map(m.unit.show, m.profile.limits[1:3])
    return Table(
        f"Indices, {m.hours}, with limits of {low} and {high} {m.unit.name}", [], rows, "llrl"
    )


def _pla(m: Measures) -> Iterator[tuple[str, PLADay | None]]:
    """Give the paper's PLA where a subject has a complete day, and else the smooth one."""
    found, size = m.found, m.unit.size
    papers = typical_days(found.days, found.factors, m.steps["pla"], size)
    smooth = {}
    if "coarse_days" in found:
        smooth = typical_days(found.coarse_days, found.smooth_factors, m.steps["smooth_pla"], size)
    lacking = f"no complete {found.days.interval}-minute day"
    columns = m.column("pla_index"), m.column("smooth_pla_index"), found.subjects["pla_class"]
    for i, (index, smooth_index, name) in enumerate(zip(*columns, strict=True)):
        across = f" The smooth PLA index, which suits any sensor, is {number(smooth_index)}."
        across *= i in smooth
        if i in papers:
            in_class = f" (class {name})" * m.classes_apply
            yield (
                f"{_PLA} The PLA index is {index:.1f} segments a day{in_class}.{across}",
                papers[i],
            )
        elif i in smooth:
            yield f"{_PLA}{across} The plain index is missing, with {lacking}.", smooth[i]
        else:
            yield f"This subject has {lacking}, and so no PLA index.", None


def subject_pages(m: Measures) -> list[Subject]:
    """Return the page of every subject."""
    cohort, size = m.found.cohort, m.unit.size
    limits = range_names(m.profile.limits, m.unit.name)
    targets = [m.in_unit(target.words) for target in TARGETS.values()]
    targets = [words[0].upper() + words[1:] for words in targets]
    kinds = [m.in_unit(name) for name in EPISODES.values()]
    names = [(name, *m.describe(name)) for name in m.found.indices]
    records, values, met = (t.to_dict("records") for t in (m.record, m.whole_day, m.met))
    episodes, indices = m.episodes.to_numpy(), m.found.indices.to_numpy()
    pages = []
    for i, (pla_note, pla_day) in enumerate(_pla(m)):
        rows = slice(*cohort.offsets[i : i + 2])
        dates, days = last_days(cohort.times[rows], cohort.glucose[rows])
        pages.append(
            Subject(
                id=str(cohort.ids[i]),
                dates=_dates(records[i]),
                flags=m.flags[i],
                ranges=m.profile.ranges[i],
                centiles=m.profile.centiles[i] / size,
                day_names=[f"{date:%a} {date.day} {date:%b}" for date in dates.tolist()],
                days=days / size,
                pla_note=pla_note,
                pla_day=pla_day,
                tables={
                    "facts": _facts(m, records[i], values[i]),
                    "ranges": _ranges(m, m.profile.ranges[i], limits),
                    "targets": _targets(targets, values[i], met[i]),
                    "episodes": _episodes(m, kinds, episodes[i]),
                    "indices": _indices(m, names, indices[i]),
                },
            )
        )
    return pages
