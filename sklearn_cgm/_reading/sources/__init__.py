"""The first stage: paths, zips, text, workbooks, JSON, Parquet and DataFrames, as sheets."""

from ._files import LITTER, File, find_files, unpack
from ._frames import FrameSheet, as_pandas, is_frame
from ._open import open_sheets
from ._sheet import GridSheet, Sheet
from ._text import warn_if_garbled
