"""The warm-up follows the sensors' own ids, where a file gives them."""

import pickle

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, ReadingCleaner, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..exports import clarity, lines
from ..helpers import one, trace, walk

# Two sensors of two days each, with 35 minutes between. The second has a gap of three hours.
FIRST = trace(walk(576))
SECOND = trace(walk(576, 1), "2024-03-03 00:30").drop(trace(np.ones(36), "2024-03-04").index)
CLEANER = ReadingCleaner(drop=(), restore=False, warm_up="1h")


def export(*sensors):
    rows = [
        [1, t.isoformat(), "EGV", "", "", "", "phone", mg, "", "", "", "", 300, name]
        for name, readings in sensors
        for t, mg in readings.items()
    ]
    return lines([clarity()[0], *rows])


def starts_of_warm_ups(cohort):
    removed = cohort[0].index.difference(CLEANER.fit_transform(cohort)[0].index)
    assert len(removed) % 12 == 0
    return removed[::12].strftime("%d %H:%M").tolist()


@pytest.mark.parametrize(
    ("names", "starts"),
    [
        (("400000000001", "400000000002"), ["01 00:00", "03 00:30"]),
        (("8AAAAA", "8BBBBB"), ["01 00:00", "03 00:30", "04 03:00"]),  # a G6's serves several
        (("8AAAAA", "8AAAAA"), ["01 00:00", "04 03:00"]),
        (("4.00E+11", "4.00E+11"), ["01 00:00", "04 03:00"]),
        (("", ""), ["01 00:00", "04 03:00"]),
    ],
)
def test_a_new_transmitter_is_a_new_sensor(tmp_path, names, starts):
    (tmp_path / "a.csv").write_text(export(*zip(names, (FIRST, SECOND), strict=True)))
    cohort = read_cgm(tmp_path / "a.csv")
    assert starts_of_warm_ups(cohort) == starts
    assert starts_of_warm_ups(pickle.loads(pickle.dumps(cohort))[["a"]]) == starts


def test_a_sensor_is_the_same_in_two_files_of_one_person(tmp_path):
    (tmp_path / "1.csv").write_text(export(("400000000002", SECOND[300:])))
    (tmp_path / "2.csv").write_text(export(("400000000001", FIRST), ("400000000002", SECOND[:310])))
    assert starts_of_warm_ups(read_cgm(tmp_path, ids="folder")) == ["01 00:00", "03 00:30"]


@pytest.mark.parametrize(("days_later", "n_warm_ups"), [(15, 1), (16, 2)])
def test_a_tables_own_sensor_id_decides_unless_it_outlasts_any_sensor(days_later, n_warm_ups):
    readings = pd.concat([FIRST[:99], FIRST[:99].shift(days_later, "D")])
    frame = pd.DataFrame({"time": readings.index, "glucose": readings.to_numpy(), "sensor_id": 4})
    assert len(starts_of_warm_ups(Cohort.from_frame(frame))) == n_warm_ups


def test_a_warm_up_that_takes_most_of_a_record_is_told():
    assert len(CLEANER.fit_transform(one(FIRST[:24]))[0]) == 12
    with pytest.warns(CGMWarning, match="warm_up removed most readings of 'a'"):
        CLEANER.fit_transform(one(FIRST[:23]))
