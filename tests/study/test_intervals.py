"""Error bars for one person, against deleting each date and computing the index again."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sklearn_cgm import Cohort, indices, make_cohort
from sklearn_cgm._utils import capture_warnings
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.indices import compute_indices
from sklearn_cgm.study import index_changes, index_intervals, successive_changes

from ..helpers import trace, walk

SHARES = ["time_below", "time_in_range", "time_above", "below_54", "above_140", "above_250"]
SHARES += ["in_63_140", "in_70_140", "in_54_69", "in_181_250"]
RATES = [name for name in indices.catalogue().index if name.endswith("_per_day")]
POSITIVE = ["sd", "lbgi", "hbgi"]
OF_SUMS = [*SHARES, *POSITIVE, "mean", "cv", "gmi", "gmi_mmol_mol", "gri"]


def literal_variances(record, names, **settings):
    """Return a record's indices, their variances, and its number of dates."""
    dates = record.index.date
    hours = settings.get("hours")
    counted = record.between_time(*hours, inclusive="left") if hours else record
    each = sorted(set(counted.index.date))
    n = len(each)
    others = compute_indices(Cohort({d: record[dates != d] for d in each}), names, **settings)
    variances = (n - 1) / n * ((others - others.mean()) ** 2).sum() * n**0.25
    return compute_indices(record, names, **settings).iloc[0], variances, n


def literal_interval(name, value, variance, n):
    h = stats.t.ppf(0.975, n - 1) * math.sqrt(variance)
    if name in SHARES:
        p = low = high = value / 100
        if 0 < p < 1:
            odds = p / (1 - p)
            factor = math.exp(h / 100 / (p * (1 - p)))
            low, high = odds / (odds + factor), odds * factor / (1 + odds * factor)
        least = 3 / (24 * n)
        return 100 * max(0, min(low, p - least)), 100 * min(1, max(high, p + least))
    if name in POSITIVE + RATES:
        low, high = (value * math.exp(sign * h / value) if value else 0 for sign in (-1, 1))
        return low, max(high, 3 / n) if name in RATES else high
    return value - h, value + h


def literal_table(cohort, names, **settings):
    rows = []
    for record in cohort:
        values, variances, n = literal_variances(record, names, **settings)
        for name in names:
            low, high = literal_interval(name, values[name], variances[name], n)
            rows.append((record.name, name, values[name], low, high, n))
    return pd.DataFrame(rows, columns=["id", "index", "value", "low", "high", "days"])


def varied(n_days, seed, minutes=5, start="2024-03-01", tz=None):
    """A record whose days differ, and which is in range for an hour on either side of midnight."""
    per_day = 1440 // minutes
    levels = np.random.default_rng(seed).integers(-30, 60, n_days).repeat(per_day)
    record = trace((walk(n_days * per_day, seed) + levels).clip(40), start, minutes, tz)
    return record.mask(record.index.hour.isin([23, 0]), 120)


AWKWARD = Cohort({
    "plain": varied(9, 0),
    "part days and a hole": varied(12, 1)[100:-77].drop(varied(12, 1).index[900:1700]),
    "slow": varied(8, 2, minutes=15),
    "clock change": varied(8, 3, start="2024-10-23", tz="Europe/London"),
    "always in range": varied(7, 4) // 5 + 90,
    "one low": trace([110] * 700 + [50] * 5 + [111] * 1600),
    "constant": trace([100.1] * 2100),
    "on the limits": trace(np.random.default_rng(5).choice([54, 70, 140, 180, 250], 2100)).clip(
        70, 180
    ),
})  # fmt: skip


@pytest.mark.parametrize(
    "settings",
    [{}, {"low": 63, "high": 140, "output_units": "mmol/L"}, {"hours": ("22:00", "06:00")}],
    ids=str,
)
def test_intervals_equal_deleting_each_date(settings):
    names = OF_SUMS + RATES
    found = index_intervals(AWKWARD, names, **settings)
    expected = literal_table(AWKWARD, names, **settings)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-7, atol=1e-7)
    own = compute_indices(AWKWARD, names, **settings)
    np.testing.assert_array_equal(found["value"], own.to_numpy().ravel())


def test_iglus_convention_is_followed():
    changed_sensor = pd.concat([varied(4, 0), varied(5, 1, 15, "2024-03-05")])
    cohort = Cohort({"a": changed_sensor})
    for settings in ({"convention": "iglu"}, {"day_closed": "right"}):
        found = index_intervals(cohort, OF_SUMS, **settings)
        expected = literal_table(cohort, OF_SUMS, **settings)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-7)


def test_a_reading_weighs_its_time_where_the_sensor_changes():
    cohort = Cohort({"a": pd.concat([varied(4, 0), varied(5, 1, 15, "2024-03-05")])})
    found = index_intervals(cohort, OF_SUMS + RATES)
    expected = literal_table(cohort, OF_SUMS + RATES)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-7)


def test_an_episode_over_midnight_belongs_to_the_date_of_its_start():
    def with_high_from(reading):
        glucose = np.full(288 * 8, 120)
        glucose[100:112] = glucose[reading : reading + 12] = 200
        return index_intervals(trace(glucose), "ep_hyper_lv1_per_day").loc[0, "high"]

    over_midnight, same_date, next_date = map(with_high_from, (282, 200, 300))
    assert over_midnight == same_date > next_date


def test_under_seven_dates_there_is_a_value_and_no_interval():
    records = [varied(7, 0), varied(6, 0), trace([100]), trace([])]
    found = index_intervals(Cohort(records), ["mean", "time_below", "sd", "ep_hypo_lv2_per_day"])
    by_record = found.groupby("id")
    assert by_record["days"].first().tolist() == [7, 6, 1, 0]
    assert by_record[["value", "low", "high"]].count().to_numpy().tolist() == [
        [4, 4, 4],
        [4, 0, 0],
        [3, 0, 0],
        [0, 0, 0],
    ]
    assert len(index_intervals(Cohort([]))) == 0


def test_a_record_gets_the_same_intervals_in_any_company():
    night = {"hours": ("00:00", "06:00")}
    no_nights = varied(8, 0).between_time("08:00", "20:00")
    together = index_intervals(Cohort([*AWKWARD[:2], no_nights, *AWKWARD[2:]]), **night)
    alone = pd.concat([index_intervals(AWKWARD[[i]], **night) for i in range(len(AWKWARD))])
    np.testing.assert_allclose(together.query("id != 2")[["low", "high"]], alone[["low", "high"]])


def test_the_consensus_set_is_all_of_it_but_wear():
    consensus = indices.catalogue().query("consensus").index.drop("active_percent")
    names = index_intervals(AWKWARD[:1], pd.Index(["lbgi", "consensus"]))["index"].tolist()
    assert names[0] == "lbgi"
    assert sorted(names[1:]) == sorted(consensus)


@pytest.mark.parametrize("asked", ["median", ["mean", "mage"], "fabris", [("mean", np.mean)]])
def test_an_index_that_is_no_sum_is_refused(asked):
    with pytest.raises(ValueError, match=r"no interval for '(median|mage|sd_w|mean)'.*Choose"):
        index_intervals(AWKWARD, asked)


BEFORE = Cohort({"ann": varied(14, 0), "bob": varied(8, 1), "cy": varied(5, 2)})
AFTER = Cohort({"cy 2": varied(9, 3), "ann 2": varied(7, 4), "bob 2": varied(12, 5) // 2 + 40})
AFTER = AFTER.with_people(lambda subject: subject.split()[0])


def test_a_change_has_welchs_interval_and_is_matched_by_person():
    names = ["mean", "time_in_range", "ep_hyper_lv1_per_day"]
    settings = {"high": 160, "output_units": "mmol/L"}
    found = index_changes(BEFORE, AFTER, names, **settings).set_index(["id", "index"])
    assert found.index.unique("id").tolist() == ["ann", "bob", "cy"]
    for person in ("ann", "bob"):
        a, va, na = literal_variances(BEFORE[person], names, **settings)
        b, vb, nb = literal_variances(AFTER[f"{person} 2"], names, **settings)
        degrees = (va + vb) ** 2 / (va**2 / (na - 1) + vb**2 / (nb - 1))
        h = stats.t.ppf(0.975, degrees) * np.sqrt(va + vb)
        np.testing.assert_allclose(found.loc[person].T, [a, b, b - a, b - a - h, b - a + h])
    assert found.loc["cy"].count().tolist() == [3, 3, 3, 0, 0]


def test_what_never_varies_changes_by_exactly_its_difference():
    before, after = Cohort([trace([100.1] * 2100)]), Cohort([trace([110.1] * 2400)])
    found = index_changes(before, after, ["mean", "time_below"])
    np.testing.assert_allclose(found[["low", "high"]], [[10, 10], [0, 0]], atol=1e-12)


def test_people_in_only_one_cohort_are_counted():
    with pytest.warns(CGMWarning, match="left out, 2 in all: 'bob', 'cy'"):
        found = index_changes(BEFORE[:2], AFTER[:2], "mean")
    assert found["id"].tolist() == ["ann"]
    with pytest.raises(ValueError, match=r"Nobody is in both.*with_people"):
        index_changes(BEFORE, AFTER.with_people(AFTER.ids))
    with pytest.raises(ValueError, match="after has several records of 'ann', 'bob'"):
        index_changes(BEFORE, BEFORE.periods("7D")[0])


def changes_of_visits(cohort, *visits):
    table = pd.DataFrame(visits, columns=["id", "visit", "start", "end"])
    with capture_warnings():  # of visits that overlap
        windows, _ = cohort.windows(table)
    return successive_changes(windows, windows.people, "visit", "mg/dL").query("index == 'mean'")


def test_each_visit_is_compared_with_the_one_before_it_in_time():
    steady = make_cohort(1, 32, gaps=0)[0]
    cohort = Cohort({"a": steady + 100 * (steady.index >= "2024-01-21")})
    found = changes_of_visits(
        cohort,
        ("a", "raised", "2024-01-21", "2024-01-30"),
        ("a", "first", "2024-01-01", "2024-01-10"),
        ("a", "short", "2024-01-31", "2024-02-01"),
        ("a", "second", "2024-01-11", "2024-01-20"),
    )
    assert found["earlier"].tolist() == ["first", "second", "raised"]
    assert found["later"].tolist() == ["second", "raised", "short"]
    assert found["beyond_usual"].astype(str).fillna("<NA>").tolist() == ["False", "True", "<NA>"]
    first = cohort.select(end="2024-01-10")
    second = cohort.select(start="2024-01-11", end="2024-01-20")
    columns = ["before", "after", "change", "low", "high"]
    np.testing.assert_allclose(found[columns][:1], index_changes(first, second, "mean")[columns])


def test_a_visit_follows_the_last_that_ended_before_it_and_has_readings():
    found = changes_of_visits(
        Cohort({"a": varied(12, 0).drop(varied(12, 0)["2024-03-04":"2024-03-05"].index)}),
        ("a", "baseline", "2024-03-01", "2024-03-03"),
        ("a", "missed", "2024-03-04", "2024-03-05"),
        ("a", "all treatment", "2024-03-06", "2024-03-12"),
        ("a", "its end", "2024-03-10", "2024-03-12"),
    )
    assert found["earlier"].tolist() == ["baseline", "baseline"]
    assert found["later"].tolist() == ["all treatment", "its end"]


def test_a_visit_follows_its_own_records_or_else_its_persons():
    names = ["a1", "a2", "b-dexcom", "b-libre"]
    cohort = Cohort({name: varied(8, seed) for seed, name in enumerate(names)})
    found = changes_of_visits(
        cohort.with_people(["a", "a", "b", "b"]),
        ("a2", "end", "2024-03-04", "2024-03-08"),
        ("a1", "start", "2024-03-01", "2024-03-04"),
        *((name, "start", "2024-03-01", "2024-03-04") for name in names[2:]),
        *((name, "end", "2024-03-05", "2024-03-08") for name in names[2:]),
    )
    assert found["id"].tolist() == names[1:]
    assert found["earlier_id"].tolist() == ["a1", *names[2:]]


@pytest.mark.parametrize(("length", "n_changes"), [("7D", 3), ("1D", 17)])
def test_periods_run_on_into_a_persons_next_record(length, n_changes):
    cohort = Cohort({"a1": varied(9, 0), "a2": varied(9, 1, start="2024-03-10")})
    periods, _ = cohort.with_people(["a", "a"]).periods(length)
    found = successive_changes(periods, periods.people, "period", "mg/dL").query("index == 'mean'")
    assert len(found) == n_changes
    assert found["earlier"].tolist()[1:] == found["later"].tolist()[:-1]


def test_records_that_share_days_draw_a_warning():
    first = BEFORE[:1].select(end="2024-03-08")
    index_changes(first, BEFORE[:1].select(start="2024-03-08"))
    with pytest.warns(CGMWarning, match="records of 'ann' share days"):
        index_changes(first, BEFORE[:1].select(start="2024-03-07"))
