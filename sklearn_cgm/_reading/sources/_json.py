"""JSON as sheets: one for each list of objects, however deep it lies.

Each object of such a list becomes a *record*, a flat dict that is one row of the sheet.
"""

import json
import re
from typing import Any

import numpy as np

from ..cells import NotGlucoseError
from ._sheet import MAX_NESTING, RecordSheet, Sheet

Record = dict[str, Any]

# What a record inherits from the objects around it: whose it is, its zone and its unit.
_INHERITED_KEY = re.compile(
    r"(?i)((patient|subject|participant|person|user)[ _]?)?id|time[ _]?zone|units?"
)

_BARE_IDS = ("id", "Id", "ID")
# A key whose objects are people, so that their bare id is a subject's.
_PERSON_KEY = re.compile(r"(?i)(patient|subject|participant|person)s?")
# A key whose object says whose the readings beside it are.
_OWNER_KEY = re.compile(r"(?i)patient|subject|participant|person|user")

# JSON Lines has an object on each line, with no list around them.
_JSON_LINES_START = re.compile(r"\s*\{.*\}[ \t]*\n\s*\{")

# Nightscout's and Tidepool's words for a reading, and the plain word.
_MENTIONS_GLUCOSE = re.compile('"(sgv|cbg)"|glucose')

_ALL_BUT_QUOTES_AND_BRACKETS = bytes(set(range(256)) - set(b'"[]{}'))


def json_sheets(text: str) -> list[Sheet]:
    """Return a sheet for each list of records, named by the keys that lead to it."""
    document = _load(text)
    records_by_path: dict[str, list[Record]] = {}
    if isinstance(document, dict):
        # The whole file's own bare id is no subject's: the file's name says who it is.
        # A list or an object under that key is a column of ids, and stays.
        without_id = {
            key: value for key, value in document.items() if key != "id" or _is_container(value)
        }
        _gather_from_object(without_id, "", {}, records_by_path)
        if not records_by_path:  # the file is a single record
            records_by_path[""] = [_flatten(document)]
    else:
        _gather_from_list(document, "", {}, records_by_path)

    sheets: list[Sheet] = [
        RecordSheet(records, path) for path, records in records_by_path.items() if any(records)
    ]
    if not sheets:
        raise NotGlucoseError("The JSON holds no readings: it has no list of records.")
    return sheets


def _nesting_depth(text: str) -> int:
    """Return how deeply JSON is nested, without the parser, whose recursion has a limit."""
    unescaped = text.replace("\\\\", "").replace('\\"', "").encode(errors="replace")
    signs = np.frombuffer(unescaped.translate(None, _ALL_BUT_QUOTES_AND_BRACKETS), dtype=np.uint8)
    is_quote = signs == ord('"')
    # After an odd number of quotes, a bracket is only text in a string.
    brackets = signs[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    depths = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1))
    return int(depths.max(initial=0))


def _lines_as_list(text: str) -> str:
    """Return JSON Lines as the text of one JSON list."""
    objects = ",".join(line for line in text.split("\n") if line.strip())
    return f"[{objects}]"


def _load(text: str) -> Any:
    """Parse JSON or JSON Lines."""
    if _nesting_depth(text) > MAX_NESTING:
        raise ValueError(
            f"The JSON is nested deeper than the limit of {MAX_NESTING} levels, which no "
            "export is. Check that it is the right file."
        )
    is_json_lines = _JSON_LINES_START.match(text)
    try:
        return json.loads(_lines_as_list(text) if is_json_lines else text)
    except ValueError:
        # Damaged readings must stop the run. Any other damaged JSON may be skipped.
        error = ValueError if _MENTIONS_GLUCOSE.search(text) else NotGlucoseError
        raise error("The JSON is damaged or cut short. Export it again.") from None


def _flatten(node: dict[str, Any], prefix: str = "") -> Record:
    """Return an object as a flat record: ``{"a": {"b": 1}}`` is ``{"a.b": 1}``.

    Of a list of objects only the first is kept, and any other list is left out.
    """
    record: Record = {}
    for key, value in node.items():
        if isinstance(value, dict):
            record |= _flatten(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            if value and isinstance(value[0], dict):
                record |= _flatten_list(key, value, f"{prefix}{key}.")
        elif prefix and key.startswith("$"):
            # MongoDB wraps a value in its type, as in "date": {"$numberLong": "17..."}.
            record[prefix.removesuffix(".")] = value
        else:
            record[prefix + key] = value
    return record


def _flatten_list(key: str, items: list[Any], prefix: str) -> Record:
    """Flatten a list's first object. Of codings it is LOINC's, and "codes" lists them all."""
    if key != "coding" or len(items) == 1:
        return _flatten(items[0], prefix)
    codings = [item for item in items if isinstance(item, dict)]
    in_loinc = [coding for coding in codings if "loinc" in str(coding.get("system"))]
    codes = " ".join(str(coding.get("code", "")) for coding in codings)
    return _flatten((in_loinc or codings)[0], prefix) | {f"{prefix}codes": codes}


def _is_container(value: Any) -> bool:
    return isinstance(value, dict | list)


def _bare_id(node: Any) -> Record:
    """Return the cell "id" of an object, however that key is capitalised, if it has one."""
    if not isinstance(node, dict):
        return {}
    return {
        key: value for key, value in node.items() if key in _BARE_IDS and not _is_container(value)
    }


def _inherit(outer: Record, own: Record) -> Record:
    """Return an object's own cells over those from around it.

    Where both have a bare id, either could be the subject's. So the hidden one stays as the column
    "other id", which can be chosen, and which the checks compare with the ids that were read.
    """
    cells = outer | own
    for key in _BARE_IDS:
        if key in outer and key in own:
            cells.setdefault("other id", outer[key])
    return cells


def _passed_down(node: dict[str, Any], path: str, is_one_of_several: bool) -> Record:
    """Return what the records below an object inherit from it, or from a header or person in it."""
    header = node.get("header")
    if isinstance(header, dict):  # as in Open mHealth
        node = header | node
    cells = {
        key: value
        for key, value in node.items()
        if _INHERITED_KEY.fullmatch(key) and not _is_container(value)
    }
    person = _PERSON_KEY.fullmatch(path.rpartition(".")[2])
    if person:
        # As "patient id", it comes before any bare id further in.
        cells |= {f"{person[1]} id": value for value in _bare_id(node).values()}
    # An id as in {"patient": {"id": 7}} tells objects apart. A lone person is named by the file.
    if is_one_of_several:
        for key in filter(_OWNER_KEY.fullmatch, node):
            cells = _inherit(_bare_id(node[key]), cells)
    return cells


def _is_pandas_default(node: dict[str, Any]) -> bool:
    """Tell ``{"time": {"0": ..., "1": ...}, "gl": {"0": ..., "1": ...}}``, as `to_json` writes."""
    first, *others = node.values()
    if not others or not isinstance(first, dict) or not all(map(str.isdigit, first)):
        return False
    return all(isinstance(other, dict) and other.keys() == first.keys() for other in others)


def _columns_as_records(node: dict[str, Any]) -> list[Record]:
    """Return the rows of an object such as ``{"time": [...], "gl": [...]}``; none for any other."""
    if _is_pandas_default(node):
        rows = next(iter(node.values()))
        return [{name: column[row] for name, column in node.items()} for row in rows]
    columns = {
        key: value
        for key, value in node.items()
        if isinstance(value, list) and value and not _is_container(value[0])
    }
    lengths = {len(cells) for cells in columns.values()}
    if len(columns) < 2 or len(lengths) > 1:
        return []
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _gather_from_object(
    node: dict[str, Any],
    path: str,
    inherited: Record,
    records_by_path: dict[str, list[Record]],
    is_one_of_several: bool = False,
) -> None:
    """Add the records anywhere below an object, which lies at `path`, to `records_by_path`.

    The object `is_one_of_several` if it lies, at any depth, in a list of two objects or more.
    """
    children = [(key, value) for key, value in node.items() if isinstance(value, dict | list)]
    if not children:
        return
    inherited = _inherit(inherited, _passed_down(node, path, is_one_of_several))
    _gather_from_list(_columns_as_records(node), path, inherited, records_by_path)
    for key, child in children:
        child_path = f"{path}.{key}" if path else key
        if isinstance(child, dict):
            _gather_from_object(child, child_path, inherited, records_by_path, is_one_of_several)
        else:
            _gather_from_list(child, child_path, inherited, records_by_path, is_one_of_several)


def _gather_from_list(
    items: list[Any],
    path: str,
    inherited: Record,
    records_by_path: dict[str, list[Record]],
    is_one_of_several: bool = False,
) -> None:
    """Add a list's objects to `records_by_path` as records, and then any records below them."""
    objects = [item for item in items if isinstance(item, dict)]
    if not objects:
        return
    records = records_by_path.setdefault(path, [])
    records.extend(_inherit(inherited, _flatten(node)) for node in objects)
    is_one_of_several |= len(objects) > 1
    for node in objects:
        _gather_from_object(node, path, inherited, records_by_path, is_one_of_several)
