"""The report as one page, with its script, style and data inside it."""

import base64
from importlib.resources import files
from typing import Any

import numpy as np

from .._utils import import_optional
from ..plotting import BLUE, GREY, RANGE_COLOURS
from ._content import NOTICE, Content, Subject

# A strip is under 100 pixels high, so a byte draws a reading well enough: in steps of 2 mg/dL.
_STEP, _GAP = 2, 255


def _numbers(values: Any, digits: int = 2) -> list:
    """Return nested lists that JSON can hold."""
    numbers = np.round(values, digits).astype(object)
    numbers[np.isnan(values)] = None
    return numbers.tolist()


def _subject(subject: Subject, step: float) -> dict[str, Any]:
    levels = np.nan_to_num(np.clip(np.round(subject.days / step), 0, _GAP - 1), nan=_GAP)
    day = subject.pla_day
    return {
        "id": subject.id,
        "dates": subject.dates,
        "flags": subject.flags,
        "ranges": _numbers(subject.ranges),
        "centiles": _numbers(subject.centiles.T, 1),
        "dayNames": subject.day_names,
        "days": base64.b64encode(levels.astype(np.uint8).tobytes()).decode(),
        "plaNote": subject.pla_note,
        "pla": day
        and {
            "start": float(day.hours[0]),
            "readings": _numbers(day.readings, 1),
            "hours": _numbers(day.corner_hours),
            "corners": _numbers(day.corners, 1),
        },
        "tables": {name: vars(table) for name, table in subject.tables.items()},
    }


def _cohort(content: Content, step: float) -> dict[str, Any]:
    return {
        "ids": [subject.id for subject in content.subjects],
        "unit": content.unit.name,
        "target": content.target,
        "axis": content.axis,
        "hours": content.hours.tolist(),
        "strips": {"step": step, "gap": _GAP},
        "colours": {"ranges": RANGE_COLOURS, "line": BLUE, "faint": GREY},
        "rangeLabels": content.range_labels,
        "ranges": _numbers(content.ranges.T, 1),
        "order": content.by_time_in_range.tolist(),
        "wear": _numbers(content.wear, 0),
        "maps": [
            {"places": _numbers(m.places.T, 4), "name": m.colour_name, "by": _numbers(m.colours, 1)}
            for m in content.maps
        ],
    }


def render_html(content: Content) -> str:
    """Return the page."""
    jinja2, plotly = (
        import_optional(name, "plot", "report.html") for name in ("jinja2", "plotly.offline")
    )
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page, style, script = (
        (files(__package__) / "templates" / f"page.{kind}").read_text("utf-8")
        for kind in ("html", "css", "js")
    )
    step = _STEP / content.unit.size
    return environment.from_string(page).render(
        content=content,
        notice=NOTICE,
        style=style,
        scripts=[plotly.get_plotlyjs(), script],
        cohort=_cohort(content, step),
        subjects=(_subject(subject, step) for subject in content.subjects),
    )
