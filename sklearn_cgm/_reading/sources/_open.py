"""Open a file as sheets. Its format is told by its content, never by its name."""

import re

from ..cells import NotGlucoseError
from ._archives import ZIP_SIGNATURE
from ._delimited import MAX_LINE_BYTES, TextSheet, check_lines
from ._encoding import as_utf8, decode
from ._files import File
from ._json import json_sheets
from ._parquet import parquet_sheet
from ._sheet import Sheet
from ._statistics import is_statistics_file, statistics_sheets
from ._workbook import workbook_sheets
from ._xml import xml_sheets

_START_BYTES = 4096  # this much of a file tells its format

# Enough to hold more than the longest line allowed, at four bytes a character as in UTF-32.
_LONG_START_BYTES = 4 * MAX_LINE_BYTES + 8

_PARQUET_SIGNATURE = b"PAR1"
_PDF_SIGNATURE = b"%PDF"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # of .xls, .doc and .ppt alike

# In an old Office file, the name in UTF-16 of a part "Workbook", "Book" or "EncryptedPackage".
_WORKBOOK_PART = re.compile(b"[Bb]\0o\0o\0k\0|E\0n\0c\0r\0")

# [{, [[, [], {" or {}
_JSON_START = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
# <?xml, <!DOCTYPE or a tag, whose name has none of a table's separators in it
_XML_START = re.compile(r"\s*<[?!A-Za-z][^,;\t]*?[ >]")


def open_sheets(file: File, encoding: str | None = None) -> list[Sheet]:
    """Return the sheets in a file that `unpack` gave."""
    start = file.start(_START_BYTES)
    if start.startswith(ZIP_SIGNATURE):  # the only zips that `unpack` leaves whole are workbooks
        return workbook_sheets(file.read(), "openpyxl")
    if start.startswith(_OLD_OFFICE_SIGNATURE):
        data = file.read()
        if not _WORKBOOK_PART.search(data):
            raise NotGlucoseError("It is a document, not a CSV file or Excel workbook.")
        return workbook_sheets(data, "xlrd")
    if start.startswith(_PARQUET_SIGNATURE):
        return [parquet_sheet(file.read())]
    if start.startswith(_PDF_SIGNATURE):
        raise NotGlucoseError("It is a PDF report. Export the readings as CSV.")
    if is_statistics_file(start):
        return statistics_sheets(file.read(), encoding)
    return _text_sheets(file, start, encoding)


def _text_sheets(file: File, start: bytes, encoding: str | None) -> list[Sheet]:
    """Return the sheets of XML, JSON or delimited text.

    The start is checked first, which refuses much that would take gigabytes to unpack.
    """
    may_have_more = len(start) == _START_BYTES
    # `decode` would take a start that is all white space for an empty file.
    starts_blank = may_have_more and not start.strip()
    text = "" if starts_blank else decode(start, encoding)

    if _XML_START.match(text):
        return xml_sheets(file)
    if _JSON_START.match(text):
        return json_sheets(decode(file.read(), encoding))
    if may_have_more and "\n" not in text:
        check_lines(as_utf8(file.start(_LONG_START_BYTES), encoding))
    return [TextSheet(as_utf8(file.read(), encoding))]
