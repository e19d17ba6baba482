"""Whether the day, the month or the year comes first."""

import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from .tables import UNREADABLE, raises_if, read, table, wall_times

pytestmark = pytest.mark.filterwarnings("ignore:The readings lie hours apart")

CANNOT_BE_TOLD = "date order cannot be told"


def order_of(cohort):
    return cohort.account()["date_order"].item()


def at_noon(*dates):
    return [f"{date} 12:00" for date in dates]


def over_midnights(n_day_first, n_month_first):
    """A table with a subject for each midnight, which runs through it in only one order."""
    pairs = [["03/04/2024 23:55", "04/04/2024 00:00"]] * n_day_first
    pairs += [["03/04/2024 23:55", "03/05/2024 00:00"]] * n_month_first
    ids = [f"p{i}" for i, pair in enumerate(pairs) for _ in pair]
    return table([cell for pair in pairs for cell in pair], id=ids)


@pytest.mark.parametrize(
    ("date", "order"),
    [("13/03/2024", "day first"), ("03/13/2024", "month first"), ("03/03/2024", "not in doubt")],
)
def test_a_number_over_12_is_the_day(date, order):
    cohort = read(at_noon(date))
    assert (order_of(cohort), cohort[0].index[0].month) == (order, 3)


@pytest.mark.parametrize(("clock", "is_refused"), [("02:00:00", False), ("02:00:01", True)])
def test_one_midnight_settles_the_order_if_its_gap_is_at_most_three_hours(clock, is_refused):
    with raises_if(is_refused, CANNOT_BE_TOLD):
        assert order_of(read([f"03/05/2024 {clock}", "03/04/2024 23:00:00"])) == "month first"


def test_without_a_midnight_it_takes_three_dates_running():
    with pytest.raises(ValueError, match=CANNOT_BE_TOLD):
        read(at_noon("03/04/2024", "04/04/2024"))
    assert order_of(read(at_noon("03/04/2024", "04/04/2024", "05/04/2024"))) == "day first"


def test_a_midnight_outweighs_dates_that_merely_follow_each_other():
    cells = at_noon("01/08/2024", "02/08/2024", "03/08/2024", "04/08/2024")
    cells += ["06/01/2024 23:55", "06/02/2024 00:00"]
    assert order_of(read(cells)) == "month first"


def test_an_order_needs_over_twice_the_others_midnights():
    with pytest.raises(ValueError, match=CANNOT_BE_TOLD):
        Cohort.from_frame(over_midnights(4, 2))
    with pytest.warns(CGMWarning, match="jump a month at midnight"):
        assert order_of(Cohort.from_frame(over_midnights(5, 2))) == "day first"


def test_one_subjects_dates_do_not_run_on_into_anothers():
    cells = [f"0{day}/04/2024 12:0{minute}" for day in (3, 4, 5) for minute in (0, 5)]
    with pytest.raises(ValueError, match=CANNOT_BE_TOLD):
        Cohort.from_frame(table(cells, id=list("aabbcc")))


def test_dayfirst_overrules_the_midnights_with_a_warning():
    assert order_of(Cohort.from_frame(over_midnights(1, 0), dayfirst=True)) == "day first"
    with pytest.warns(CGMWarning, match="look day first met dayfirst=False.*read month first"):
        cohort = Cohort.from_frame(over_midnights(1, 0), dayfirst=False)
    assert wall_times(cohort)[0] == "2024-03-04 23:55:00"


def test_dayfirst_yields_to_dates_that_do_not_fit_it():
    with pytest.warns(CGMWarning, match="look month first met dayfirst=True.*read month first"):
        assert wall_times(read(at_noon("03/13/2024"), dayfirst=True)) == ["2024-03-13 12:00:00"]


def test_dates_in_both_orders_are_refused():
    with pytest.raises(ValueError, match="Some dates are day first and others month first"):
        read(at_noon("13/03/2024", "03/14/2024"))


def test_a_cell_that_is_no_date_in_either_order_counts_against_neither():
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert order_of(read(at_noon("13/03/2024", "14/14/2024"))) == "day first"


@pytest.mark.parametrize(
    ("cells", "order", "first"),
    [
        (["24/03/14 23:55", "24/03/15 00:00"], "year first", "2024-03-14"),
        (["24/03/14 23:55", "25/03/14 00:00"], "day first", "2014-03-24"),
        (["24/03/14 23:50", "24/03/14 23:55"], "day first", "2014-03-24"),
        (["2024-03-14 23:50", "24/03/14 23:55", "24/03/15 00:00"], "year first", "2024-03-14"),
    ],
)
def test_the_year_comes_first_only_on_its_own_evidence(cells, order, first):
    cohort = read(cells)
    assert (order_of(cohort), wall_times(cohort)[0][:10]) == (order, first)


@pytest.mark.parametrize(("twelfth", "is_refused"), [("2024-03-12", False), ("2024-12-03", True)])
@pytest.mark.parametrize("thirteenth", ["13/03/2024", "03/13/2024"])
def test_dates_that_a_spreadsheet_has_converted_wrongly_are_refused(
    twelfth, thirteenth, is_refused
):
    with raises_if(is_refused, "has swapped day and month in the dates up to the 12th"):
        cohort = read([f"{twelfth} 23:55", f"{thirteenth} 00:00"])
        assert wall_times(cohort) == ["2024-03-12 23:55:00", "2024-03-13 00:00:00"]


def test_a_converted_12th_of_december_is_the_same_either_way():
    assert len(read(["2024-12-12 23:55", "13/12/2024 00:00"])[0]) == 2


@pytest.mark.parametrize(("day", "is_refused"), [(12, True), (13, False)])
def test_a_spreadsheet_converts_no_date_after_the_12th(day, is_refused):
    cells = [f"2024-01-{day} 12:00", "2024-12-03 12:00", "13/03/2024 12:00"]
    with raises_if(is_refused, "has swapped day and month"):
        read(cells)
