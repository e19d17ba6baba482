"""Every file that a run can write, each declared once.

To add a table, write its builder and add a `TableFile` to the list of the module for its topic.
The check of the folder, the removal of stale results, ``columns.csv`` and the summary all follow.
"""

from ._all import OTHER_FILES, TABLE_FILES, describe_columns
from ._declaration import OtherFile, TableFile
from ._reports import missing_report_libraries
