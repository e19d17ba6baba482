"""From bytes to sheets, by content: text, JSON, Excel or Parquet."""

import json
import re
from typing import Any

import numpy as np

from ..cells import NotGlucoseError
from ._parquet import parquet_sheet
from ._sheet import GridSheet, Sheet
from ._text import TextSheet, decode
from ._workbook import workbook_sheets

MAX_JSON_DEPTH = 64
MAX_COLUMNS = 1000


def _json_depth(text: str) -> int:
    unescaped = text.replace("\\\\", "").replace('\\"', "").encode(errors="replace")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = np.frombuffer(unescaped.translate(None, others), dtype=np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    return int(np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0))


def _scalar(value: Any) -> Any:
    if isinstance(value, dict) and len(value) == 1:  # MongoDB writes {"$numberLong": "17..."}
        return _scalar(*value.values())
    return None if isinstance(value, dict | list) else value


def _json_sheet(text: str) -> Sheet:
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
    if isinstance(data, dict):
        lists = {name: value for name, value in data.items() if isinstance(value, list)}
        data = lists.get("entries") or max(lists.values(), key=len, default=[data])
    records = [record for record in data if isinstance(record, dict)]
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names or len(names) > MAX_COLUMNS:
        raise NotGlucoseError("The JSON holds no readings: it has no list of records.")
    return GridSheet([names, *([_scalar(record.get(n)) for n in names] for record in records)])


def open_sheets(data: bytes) -> list[Sheet]:
    """Return the sheets in a file."""
    if data.startswith(b"PK\x03\x04"):
        return workbook_sheets(data, "openpyxl")
    if data.startswith(b"\xd0\xcf\x11\xe0") and re.search(b"[Bb]\0o\0o\0k\0|E\0n\0c\0r\0", data):
        return workbook_sheets(data, "xlrd")
    if data.startswith(b"PAR1"):
        return [parquet_sheet(data)]
    if data.startswith(b"%PDF"):
        raise NotGlucoseError("It is a PDF report. Export the readings as CSV.")
    text = decode(data)
    is_json = re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text[:1000])
    return [_json_sheet(text) if is_json else TextSheet(text)]
