"""The first stage of reading: turn files of every format, and DataFrames, into sheets.

`find_files` lists the files under some paths, `unpack` replaces a zip by the files in it, and
`open_sheets` gives the sheets of one file. A `Sheet` is rows of cells, whatever their format was.
"""

from ._archives import unpack
from ._encoding import warn_if_cells_garbled, warn_if_garbled
from ._files import File
from ._folders import IGNORED_FILE, find_files
from ._frames import FrameSheet, as_pandas, is_frame
from ._open import open_sheets
from ._sheet import GridSheet, Sheet
