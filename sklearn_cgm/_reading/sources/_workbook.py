"""Excel workbooks as sheets: .xlsx files with openpyxl, and the older .xls files with xlrd."""

import io
import re
import warnings
from typing import Any

import pandas as pd

from ..._utils import import_optional
from ._archives import open_zip
from ._sheet import GridSheet, Sheet

Rows = list[list[Any]]

# Cells that are merged within one column, as in <mergeCell ref="A2:A13"/>.
_VERTICAL_MERGE = re.compile(rb'<mergeCell ref="([A-Z]+)\d+:\1\d')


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
    return [GridSheet(rows, name) for name, rows in rows_by_sheet.items()]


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
