"""The first stage: files of every format, and DataFrames, as sheets."""

from ._encoding import warn_if_garbled
from ._files import IGNORED_FILE, File, find_files, unpack
from ._frames import FrameSheet, as_pandas, is_frame
from ._open import open_sheets
from ._sheet import GridSheet, Sheet
