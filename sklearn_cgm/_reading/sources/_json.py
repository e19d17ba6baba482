"""JSON: a sheet for each list of records, however deep it lies."""

import json
import re
from typing import Any

import numpy as np

from ..cells import NotGlucoseError
from ._sheet import RecordSheet, Sheet

MAX_JSON_DEPTH = 64
Record = dict[str, Any]
# What a record takes over from the objects around it: whose it is, its zone and its unit.
_CONTEXT = re.compile(
    r"(?i)((patient|subject|participant|person|user)[ _]?)?id|time[ _]?zone|units?"
)


def _json_depth(text: str) -> int:
    unescaped = text.replace("\\\\", "").replace('\\"', "").encode(errors="replace")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = np.frombuffer(unescaped.translate(None, others), dtype=np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    return int(np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0))


def _flat(record: Record, prefix: str = "") -> Record:
    """Return a record's cells. Nested names join with dots, and of a list the first item counts."""
    cells: Record = {}
    for name, value in record.items():
        first = value[0] if isinstance(value, list) and value else value
        if isinstance(first, dict):
            cells |= _flat(first, f"{prefix}{name}.")
        elif not isinstance(value, list):
            # MongoDB writes {"$numberLong": "17..."}.
            cells[prefix[:-1] if name.startswith("$") and prefix else prefix + name] = value
    return cells


def _context(node: Record) -> Record:
    """Return what an object, or a header within it, says of the lists below it."""
    header = node.get("header")
    facts = (header if isinstance(header, dict) else {}) | node
    return {
        k: v for k, v in facts.items() if _CONTEXT.fullmatch(k) and not isinstance(v, dict | list)
    }


def _as_records(node: Record) -> list[Record]:
    """Return the records of an object that holds a list for each column."""
    lists = {
        k: v
        for k, v in node.items()
        if isinstance(v, list) and v and not isinstance(v[0], dict | list)
    }
    if len(lists) < 2 or len({len(cells) for cells in lists.values()}) > 1:
        return []
    return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]


def _gather(node: Any, path: str, context: Record, found: dict[str, list[Record]]) -> None:
    if isinstance(node, dict):
        children = [(k, v) for k, v in node.items() if isinstance(v, dict | list)]
        if not children:
            return
        context = context | _context(node)
        if records := _as_records(node):
            _gather(records, path, context, found)
        for name, child in children:
            _gather(child, f"{path}.{name}" if path else name, context, found)
    elif records := [item for item in node if isinstance(item, dict)]:
        found.setdefault(path, []).extend(context | _flat(record) for record in records)
        for record in records:
            _gather(record, path, context, found)


def _loads(text: str) -> Any:
    if _json_depth(text) > MAX_JSON_DEPTH:
        raise ValueError(
            f"The JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels, which no "
            "export is. Check that it is the right file."
        )
    try:
        lines = re.match(r"\s*\{.*\}[ \t]*\n\s*\{", text[:10000])
        data = json.loads(
            f"[{','.join(filter(str.strip, text.split(chr(10))))}]" if lines else text
        )
    except ValueError:
        error = ValueError if re.search('"(sgv|cbg)"|glucose', text) else NotGlucoseError
        raise error("The JSON is damaged or cut short. Export it again.") from None
    return data


def json_sheets(text: str) -> list[Sheet]:
    """Return a sheet for each list of records, named by its path."""
    data = _loads(text)
    found: dict[str, list[Record]] = {}
    # The whole file's own bare id is no subject's: the file's name says who it is.
    _gather(
        {k: v for k, v in data.items() if k != "id"} if isinstance(data, dict) else data,
        "",
        {},
        found,
    )
    if not found and isinstance(data, dict):
        found[""] = [_flat(data)]
    if not (
        sheets := [RecordSheet(records, path) for path, records in found.items() if any(records)]
    ):
        raise NotGlucoseError("The JSON holds no readings: it has no list of records.")
    return list(sheets)
