"""From a file to its sheets. Its content tells its format, never its name."""

import re

from ..cells import NotGlucoseError
from ._encoding import as_utf8, decode
from ._files import File
from ._json import json_sheets
from ._parquet import parquet_sheet
from ._sheet import Sheet
from ._statistics import is_statistics_file, statistics_sheets
from ._text import MAX_LINE, TextSheet, check_lines
from ._workbook import workbook_sheets
from ._xml import xml_sheets

_JSON = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_XML = re.compile(r"\s*<[?!A-Za-z][^,;\t]*?[ >]")
_START_BYTES = 4096


def _text_sheets(file: File, start: bytes, encoding: str | None) -> list[Sheet]:
    # The start alone refuses much that would take gigabytes to unpack.
    text = decode(start, encoding) if start.strip() or len(start) < _START_BYTES else ""
    if _XML.match(text):
        return xml_sheets(file)
    if _JSON.match(text):
        return json_sheets(decode(file.read(), encoding))
    if "\n" not in text and len(start) == _START_BYTES:
        check_lines(as_utf8(file.start(4 * MAX_LINE + 8), encoding))
    return [TextSheet(as_utf8(file.read(), encoding))]


def open_sheets(file: File, encoding: str | None = None) -> list[Sheet]:
    """Return the sheets in a file."""
    start = file.start(_START_BYTES)
    if start.startswith(b"PK\x03\x04"):
        return workbook_sheets(file.read(), "openpyxl")
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        if re.search(b"[Bb]\0o\0o\0k\0|E\0n\0c\0r\0", data := file.read()):
            return workbook_sheets(data, "xlrd")
        raise NotGlucoseError("It is a document, not a CSV file or Excel workbook.")
    if start.startswith(b"PAR1"):
        return [parquet_sheet(file.read())]
    if start.startswith(b"%PDF"):
        raise NotGlucoseError("It is a PDF report. Export the readings as CSV.")
    if is_statistics_file(start):
        return statistics_sheets(file.read(), encoding)
    return _text_sheets(file, start, encoding)
