"""One cohort in every form: whatever carries times has them used, or is refused."""

import warnings

import numpy as np
import pandas as pd
import polars
import pyarrow
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sklearn_cgm as cgm
from sklearn_cgm import Cohort, GVIndices, PLAFactor, indices, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import trace, walk

NAMES = ["mean", "mag", "sd_roc", "conga1", "ep_hyper_lv1_duration"]
STAMP = pd.ArrowDtype(pyarrow.timestamp("us"))
TIME_TYPES = {
    "datetime": lambda t: t,
    "arrow": lambda t: pd.Index(t, dtype=STAMP),
    "zoned arrow": lambda t: pd.Index(
        t.tz_localize("Asia/Tokyo"), dtype=pd.ArrowDtype(pyarrow.timestamp("us", "Asia/Tokyo"))
    ),
    "text": lambda t: t.astype(str),
    "objects": lambda t: pd.Index(t.to_pydatetime(), dtype=object),
    "periods": lambda t: t.to_period("min"),
    "categories": pd.CategoricalIndex,
    "intervals": lambda t: pd.IntervalIndex.from_arrays(t, t + pd.Timedelta("1min")),
    "durations": lambda t: t - t[0],
    "arrow durations": lambda t: pd.Index(t - t[0], dtype=pd.ArrowDtype(pyarrow.duration("us"))),
    "clocks": lambda t: pd.Index(t.time),
}


def long(wide):
    return pd.concat(dict(wide.items()), names=["id", "time"]).rename("gl")


# Each takes a table with the times down its rows and a column a subject.
FORMS = {
    "a column a subject": lambda wide: wide,
    "a row a subject": lambda wide: wide.T,
    "rows under two levels": lambda wide: pd.concat({"gl": wide.T}, axis=1),
    "dict of Series": lambda wide: dict(wide.items()),
    "list of Series": lambda wide: [column for _, column in wide.items()],
    "list of frames": lambda wide: [column.to_frame("x") for _, column in wide.items()],
    "Series on two levels": long,
    "time as first level": lambda wide: long(wide).swaplevel(),
    "frame on two levels": lambda wide: long(wide).to_frame(),
    "long frame": lambda wide: long(wide).reset_index(),
    "groups": lambda wide: long(wide).groupby("id"),
    "list of groups": lambda wide: [group for _, group in long(wide).groupby("id")],
    "groups of a frame": lambda wide: [g for _, g in long(wide).reset_index().groupby("id")],
}
RECORDS = st.tuples(st.sampled_from([15, 10, 3]), st.integers(20, 200), st.integers(0, 99))


def record(minutes, n, seed):
    wide = pd.DataFrame(
        {name: trace(walk(n, seed + i), minutes=minutes) for i, name in enumerate("ab")}
    )
    return wide, GVIndices(NAMES).fit_transform(Cohort(dict(wide.items())))


@pytest.mark.parametrize("kind", TIME_TYPES)
@settings(max_examples=2)
@given(RECORDS)
def test_every_form_at_the_door(kind, shape):
    wide, expected = record(*shape)
    wide = wide.set_axis(TIME_TYPES[kind](wide.index))
    for name, form in FORMS.items():
        found = GVIndices(NAMES).fit_transform(form(wide))
        np.testing.assert_allclose(found, expected, err_msg=name)
    np.testing.assert_allclose(indices.mag(wide.T), expected[:, 1])


@settings(max_examples=4)
@given(RECORDS)
def test_one_table_is_one_cohort_from_every_source(tmp_path_factory, shape):
    wide, expected = record(*shape)
    folder, rows = tmp_path_factory.mktemp("forms"), long(wide).to_frame()
    by_time = rows.swaplevel().sort_index()
    for frame in (
        rows,
        by_time,
        rows.reset_index(),
        rows.rename_axis([None, "time"]),
        rows.reset_index("id").rename_axis(None),
    ):
        frame.to_csv(folder / "t.csv")
        frame.to_excel(folder / "t.xlsx")
        frame.to_parquet(folder / "t.parquet")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No column is named for subjects")
            cohorts = [Cohort.from_frame(frame), *map(read_cgm, folder.iterdir())]
        for cohort in cohorts:
            assert cohort.ids.tolist() == ["a", "b"]
            np.testing.assert_allclose(GVIndices(NAMES).fit_transform(cohort), expected)
    flat = rows.reset_index()
    for frame in (polars.from_pandas(flat), pyarrow.Table.from_pandas(flat)):
        np.testing.assert_allclose(GVIndices(NAMES).fit_transform(frame), expected)


def test_times_that_cannot_be_used_are_refused():
    readings = trace(walk(30), minutes=15)
    by_minute = readings.set_axis(pd.Index(np.arange(30) * 15, name="minutes"))
    pairs = list(zip(readings.index.to_numpy(), readings, strict=True))
    unnamed = pd.DataFrame({"p": readings, "q": readings})
    for X in ([by_minute], [pairs], [readings.to_frame().to_records()], [unnamed], [long(unnamed)]):
        with pytest.raises(ValueError, match="times"):
            GVIndices().fit(X)


def test_a_table_of_days_stays_a_row_a_day(cohort):
    days = cgm.DaySegmenter(interval=15).fit_transform(cohort[:2])
    table = days.to_frame()
    np.testing.assert_array_equal(
        PLAFactor().fit_transform(table), PLAFactor().fit_transform(days).values
    )
    found = GVIndices("mag").set_output(transform="pandas").fit_transform(table)
    np.testing.assert_allclose(found["mag"], 4 * np.abs(np.diff(days.values)).mean(axis=1))
    assert found.index.equals(table.index)
    mornings = [table.loc[name].iloc[:, :48] for name in days.ids]
    np.testing.assert_allclose(
        GVIndices("mag", per_day=True).fit_transform(mornings).values[:, 0],
        4 * np.abs(np.diff(days.values[:, :48])).mean(axis=1),
    )


def test_sparks_parquet_keeps_its_zone_or_says_that_it_is_utc(tmp_path):
    readings = trace(walk(12), "2024-03-01 00:03", tz="America/New_York")
    frame, path = (
        readings.rename("gl").rename_axis("local time").reset_index(),
        tmp_path / "a.parquet",
    )
    frame.to_parquet(path, flavor="spark")
    assert read_cgm(path)[0].index.tolist() == readings.index.tolist()
    assert read_cgm(path)[0].index[0].hour == 0
    bare = pyarrow.Table.from_pandas(frame).replace_schema_metadata()
    pyarrow.parquet.write_table(bare, path, flavor="spark", store_schema=False)
    with pytest.warns(CGMWarning, match="in UTC"):
        assert read_cgm(path)[0].index[0].hour == 5
