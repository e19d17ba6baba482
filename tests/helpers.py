import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, DaySets

dayless_ok = pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.NoCompleteDayWarning")
pieces_ok = pytest.mark.filterwarnings("ignore:The graph of neighbours is not connected")
skips_ok = pytest.mark.filterwarnings("ignore:Files that gave no data")


def trace(values, start="2024-03-01", minutes=5, tz=None):
    """Evenly spaced readings; NaN is a missing one."""
    times = pd.date_range(start, periods=len(values), freq=f"{minutes}min", tz=tz)
    return pd.Series(np.asarray(values, dtype=float), times).dropna()


def walk(n, seed=0):
    """Whole-number readings that wander over the sensor's range."""
    rng = np.random.default_rng(seed)
    swing = 90 * np.sin(np.arange(n) / 19 + seed) + 40 * np.sin(np.arange(n) / 7.3)
    return np.clip(np.round(150 + swing + rng.normal(0, 5, n)), 40, 400)


def one(readings):
    return Cohort({"a": readings})


def numbers(result):
    """The numbers in any step's output."""
    if isinstance(result, Cohort):
        return result.glucose[:, None]
    return result.values if isinstance(result, DaySets) else np.asarray(result)


def assert_same(a, b, tolerance=1e-9):
    if isinstance(a, Cohort | DaySets):
        np.testing.assert_array_equal(a.offsets, b.offsets)
    if numbers(a).dtype.kind == "f":
        np.testing.assert_allclose(numbers(a), numbers(b), tolerance, tolerance)
    else:
        np.testing.assert_array_equal(numbers(a), numbers(b))


TRIAL = Cohort({
    "007": pd.concat([trace(walk(4032)), trace(walk(2016, 1), "2024-06-01")]),
    "8": trace(walk(4320, 2) // 3 + 70, "2024-02-29"),
})  # fmt: skip


VISITS = pd.DataFrame(
    [
        (who, *visit)
        for who in TRIAL.ids
        for visit in (("first", "2024-03-01", "2024-03-14"), ("last", "2024-06-01", "2024-06-14"))
    ],
    columns=["id", "visit", "start", "end"],
)


def meal_log(*clocks, who="a"):
    return pd.DataFrame({"id": who, "time": pd.to_datetime([f"2024-03-01 {c}" for c in clocks])})
