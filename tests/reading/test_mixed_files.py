"""Whether a file that was named for its meals is read for a sensor's readings too.

The command asks this of each log in a folder of exports. Running it for every case would be slow.
"""

import pandas as pd
import pytest

from sklearn_cgm._reading import find_files, holds_readings

from ..exports import clarity, lines, xls, zipped
from .folders import write


def diary(n_rows=12, minutes=5, glucose="glucose", n_filled=12, spelling="%F %R"):
    times = pd.date_range("2024-03-04 08:00", periods=n_rows, freq=f"{minutes}min")
    rows = [[t.strftime(spelling), 30, 99 if n < n_filled else ""] for n, t in enumerate(times)]
    return [["time", "carbs", glucose], *rows]


WITH_READINGS = {
    "12 rows, 20 minutes apart": lines(diary(minutes=20)),
    "dates that fit both orders": lines(diary(spelling="%d/%m/%Y %R")),
    "an export, however short": lines(clarity()[:7]),
    "one sheet of two": xls({"a": diary(3), "b": diary()}),
    "one member of two": zipped({"a.csv": lines(diary(3)), "b.csv": lines(diary())}),
    "a damaged zip, which the reader must report": zipped({"a.csv": "x"})[:-30],
    "no table, which the reader must report": "notes",
}
WITHOUT_READINGS = {
    "11 rows": lines(diary(11)),
    "21 minutes apart": lines(diary(minutes=21)),
    "glucose in 11 rows of 24": lines(diary(24, n_filled=11)),
    "no column of glucose": lines(diary(glucose="kcal")),
    "a zip of diaries": zipped({"a.csv": lines(diary(3))}),
}


@pytest.mark.parametrize("case", WITH_READINGS | WITHOUT_READINGS)
def test_a_log_holds_readings_if_it_is_an_export_or_has_glucose_at_a_sensors_pace(tmp_path, case):
    content = (WITH_READINGS | WITHOUT_READINGS)[case]
    [file] = find_files(write(tmp_path, {"log": content}))
    assert holds_readings(file) == (case in WITH_READINGS)
