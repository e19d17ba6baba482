"""A subject whose files differ in their clocks, or in naming their sensors."""

from contextlib import nullcontext

import pandas as pd
import pytest

from sklearn_cgm import Cohort, ReadingCleaner, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import trace, walk

pytestmark = pytest.mark.filterwarnings("ignore:.*in UTC with no local time")

FIRST = trace(walk(48), "2024-03-01 08:00")
SECOND = trace(walk(48, 1), "2024-03-01 12:00")


def read(folder, *suffixes, **columns):
    """Read two files of one subject, and one of another, whose times end in these suffixes."""
    for name, readings, suffix in zip("aab", (FIRST, SECOND, FIRST + 1), suffixes, strict=True):
        frame = pd.DataFrame({"id": name, "time": readings.index.strftime(f"%FT%T{suffix}")})
        frame = frame.assign(glucose=readings.to_numpy(), **(columns if readings is SECOND else {}))
        frame.to_csv(folder / f"part{len(list(folder.iterdir()))}.csv", index=False)
    return read_cgm(folder, ids="column")


def test_one_file_with_no_offsets_puts_its_subject_on_the_wall_clock(tmp_path):
    cohort = read(tmp_path, "+02:00", "", "-05:00")
    assert cohort.utc_offsets.tolist() == [0] * 96 + [-5 * 3600] * 48
    assert cohort["a"].to_dict() == pd.concat([FIRST, SECOND]).to_dict()
    assert cohort.summary()["wear_percent"].tolist() == [100, 100]


@pytest.mark.parametrize(
    ("suffixes", "starts", "is_told"),
    [
        (("+02:00", "+02:00", "-05:00"), ["11:00", "04:00"], False),
        (("+02:00", "-01:00", "-05:00"), ["11:00", "04:00"], False),
        (("+02:00", "", "-05:00"), ["09:00", "04:00"], True),
        (("Z", "Z", "Z"), ["09:00", "09:00"], False),
    ],
)
def test_a_moment_moves_to_each_clock_that_is_known(tmp_path, suffixes, starts, is_told):
    cohort = read(tmp_path, *suffixes)
    with pytest.warns(CGMWarning, match="The starts are in UTC") if is_told else nullcontext():
        bounds = cohort.select(start="2024-03-01T09:00Z", end="2024-03-02").bounds
    assert pd.to_datetime(bounds[:, 0], unit="s").strftime("%H:%M").tolist() == starts


def test_a_moment_after_the_last_reading_takes_that_readings_offset():
    times = ["2024-03-01T08:00+02:00", "2024-03-01T08:05+02:00", "2024-03-01T20:00-03:00"]
    cohort = Cohort([pd.Series([100, 110, 120], times), pd.Series([100], times[:1])])
    bounds = cohort.select(start="2024-03-09T09:00Z", end="2024-04-01").bounds
    assert pd.to_datetime(bounds[:, 0], unit="s").hour.tolist() == [6, 11]


def test_a_file_that_names_its_sensor_starts_a_warm_up_beside_one_that_does_not(tmp_path):
    cohort = read(tmp_path, "", "", "", sensor_id="S2")
    cleaned = ReadingCleaner(warm_up="1h").fit_transform(cohort)
    assert cleaned["a"].to_dict() == pd.concat([FIRST[12:], SECOND[12:]]).to_dict()
    assert cleaned["b"].to_dict() == (FIRST[12:] + 1).to_dict()
