"""Excel workbooks, old and new."""

import io
import re
import warnings
from typing import Any

import pandas as pd

from ..._utils import import_optional
from ._files import open_zip
from ._sheet import GridSheet, Sheet


def _fill_merged_cells(data: bytes, grids: dict[str, list[list[Any]]]) -> None:
    """Repeat a cell that spans several rows, as the levels of a DataFrame's index do."""
    archive = open_zip(data)
    sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/sheet"))
    if not any(re.search(rb'<mergeCell ref="([A-Z]+)\d+:\1\d', archive.read(s)) for s in sheets):
        return
    for sheet in (
        import_optional("openpyxl", "excel", "Excel").load_workbook(io.BytesIO(data)).worksheets
    ):
        for cells in sheet.merged_cells.ranges:
            rows = grids[sheet.title][cells.min_row - 1 : cells.max_row]
            for row in rows[1:] if cells.min_col == cells.max_col else ():
                row[cells.min_col - 1 : cells.min_col] = rows[0][cells.min_col - 1 : cells.min_col]


def workbook_sheets(data: bytes, engine: str) -> list[Sheet]:
    """Return a workbook's sheets."""
    import_optional(engine, "excel", "Reading an Excel workbook")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            frames = pd.read_excel(
                io.BytesIO(data),
                sheet_name=None,
                header=None,
                dtype=object,
                na_filter=False,
                engine=engine,
                engine_kwargs={"logfile": io.StringIO()} if engine == "xlrd" else None,
            )
            grids = {str(name): frame.to_numpy().tolist() for name, frame in frames.items()}
            if engine == "openpyxl":
                _fill_merged_cells(data, grids)
    except Exception:
        raise ValueError("The workbook is damaged or encrypted. Save it again, as CSV.") from None
    return [GridSheet(grid, name) for name, grid in grids.items()]
