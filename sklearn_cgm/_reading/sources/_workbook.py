"""Excel workbooks as sheets: .xlsx files with openpyxl, and the older .xls files with xlrd."""

import io
import re
import warnings
from functools import cached_property
from typing import Any

import pandas as pd

from ..._utils import import_optional
from ._archives import open_zip
from ._sheet import GridSheet, Sheet

Rows = list[list[Any]]

# Cells that are merged within one column, as in <mergeCell ref="A2:A13"/>.
_VERTICAL_MERGE = re.compile(rb'<mergeCell ref="([A-Z]+)\d+:\1\d')
# What a number format shows as it is, or does not show: "th", [$-409].
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\[\$[^\]]*\]')


class _WorkbookSheet(GridSheet):
    """A workbook's sheet. Its cells' formats are slow to read, and so wait until asked for."""

    def __init__(self, rows: Rows, name: str, data: bytes, engine: str) -> None:
        super().__init__(rows, name)
        self.data = data
        self.engine = engine

    @cached_property
    def _formats(self) -> list[list[str]]:
        """The number format of each cell, with the blank rows too."""
        library = import_optional(self.engine, "excel", "Reading an Excel workbook")
        if self.engine == "xlrd":
            book = library.open_workbook(
                file_contents=self.data, formatting_info=True, logfile=io.StringIO()
            )
            formats = [book.format_map[style.format_key].format_str for style in book.xf_list]
            rows = book.sheet_by_name(self.name).get_rows()
            return [[formats[cell.xf_index] or "" for cell in row] for row in rows]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles other than number formats
            sheet = library.load_workbook(io.BytesIO(self.data))[self.name]
        return [[cell.number_format for cell in row] for row in sheet.iter_rows(1, None, 1)]

    def shows_only_date(self, row: int, column: int) -> bool:
        """Tell whether a cell's format has no hour in it."""
        number_format = self._formats[self.line(row) - 1][column]
        return "h" not in _LITERALS_IN_FORMAT.sub("", number_format).lower()


def workbook_sheets(data: bytes, engine: str) -> list[Sheet]:
    """Return a workbook's sheets. `engine` is ``'openpyxl'`` or ``'xlrd'``."""
    import_optional(engine, "excel", "Reading an Excel workbook")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            rows_by_sheet = _read_rows(data, engine)
            if engine == "openpyxl" and _has_vertical_merges(data):
                _fill_vertical_merges(data, rows_by_sheet)
    except Exception:
        raise ValueError("The workbook is damaged or encrypted. Save it again, as CSV.") from None
    return [_WorkbookSheet(rows, name, data, engine) for name, rows in rows_by_sheet.items()]


def _read_rows(data: bytes, engine: str) -> dict[str, Rows]:
    """Return the rows of every sheet, by its name, with each cell as the workbook holds it."""
    # Without a log of its own, xlrd prints its remarks on the screen.
    engine_options = {"logfile": io.StringIO()} if engine == "xlrd" else None
    frames = pd.read_excel(
        io.BytesIO(data),
        sheet_name=None,
        header=None,
        dtype=object,
        na_filter=False,
        engine=engine,
        engine_kwargs=engine_options,
    )
    return {str(name): frame.to_numpy().tolist() for name, frame in frames.items()}


def _has_vertical_merges(data: bytes) -> bool:
    """Search a workbook's XML for cells merged over rows, which is quicker than loading it."""
    archive = open_zip(data)
    sheet_files = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
    return any(_VERTICAL_MERGE.search(archive.read(name)) for name in sheet_files)


def _fill_vertical_merges(data: bytes, rows_by_sheet: dict[str, Rows]) -> None:
    """Copy a cell that spans several rows into each of them, in place.

    pandas writes the outer levels of an index so, and reads only the top cell back.
    """
    openpyxl = import_optional("openpyxl", "excel", "Excel")
    for sheet in openpyxl.load_workbook(io.BytesIO(data)).worksheets:
        for merged in sheet.merged_cells.ranges:
            if merged.min_col != merged.max_col:
                continue
            # openpyxl counts from 1. Slices allow for empty cells beyond those that pandas read.
            rows = rows_by_sheet[sheet.title][merged.min_row - 1 : merged.max_row]
            column = slice(merged.min_col - 1, merged.min_col)
            for row in rows[1:]:
                row[column] = rows[0][column]
