"""The checks of a column of labels: odd cells, codes for missing values, and spellings."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection._labels import check_labelled_cohort

from ..cells.tables import raises_if, read_label, warns_if


@pytest.mark.parametrize(
    ("cells", "is_told"),
    [
        (["1", "2", "a", "b"], True),
        (["1", "2", "a", "b", "c"], False),
        (["1", "2", "a", "b", "NA", "?"], True),
        (["1", "<5", "a", "b"], True),
        (["1", "<5", "a", "b", "c"], False),
        (["<5", ">14", "NA"], False),
        (["0", "1", "2", "3+"], False),
        (["0", "1", "3+", "a"], True),
    ],
)
def test_text_is_odd_where_numbers_and_bounds_are_half_of_the_cells(cells, is_told):
    with warns_if(is_told, "among its numbers"):
        assert read_label(cells)[:2].tolist() == cells[:2]


def test_the_remedy_for_odd_cells_names_the_first():
    with pytest.warns(CGMWarning, match="holds 'a', 'b' among its numbers.*na_values='a'"):
        read_label(["1", "2", "3", "a", "b", "a"])


@pytest.mark.parametrize(
    ("numbers", "is_refused"),
    [(range(12), False), (range(13), True), (["1.0", "2.0"], False), (["1.0", "2,5"], True)],
)
def test_fractions_or_over_12_values_are_measurements_and_no_classes(numbers, is_refused):
    cells = [*map(str, numbers), "MODY"]
    cohort = Cohort({f"p{i}": [100.0] for i in range(len(cells))})
    with raises_if(is_refused, "holds 'MODY' among its numbers"):
        assert check_labelled_cohort(cohort, pd.Series(cells, cohort.ids)).are_classes


@pytest.mark.parametrize(
    "code", [99, 99.9, 777, 888, 999, 999.9, 8888, 9999, 99999, 7, 8, 9, 77, 88]
)
def test_each_usual_code_is_told_and_its_neighbour_is_not(code):
    with pytest.warns(CGMWarning, match=rf"holds -{code} \(2 times\) among values from 1 to 2\."):
        read_label([1, 2, -code, -code, None])
    read_label([1, 2, -code - 0.5])


@pytest.mark.parametrize(
    ("others", "code", "is_told"),
    [
        ([40, 49], 99, True),
        ([40, 49.5], 99, False),  # twice the highest
        ([-38, 30], 99, True),
        ([-39, 30], 99, False),  # the highest and the spread
        ([-49, -40], -99, True),
        ([-49.5, -40], -99, False),
        ([-30, 38], -99, True),
        ([-30, 39], -99, False),
        ([0, 50], -9, True),
        ([-0.5, 50], -9, False),
        ([99, 999], 999, False),  # there is nothing but codes to compare with
    ],
)
def test_a_code_lies_far_from_the_other_values_or_is_the_only_negative(others, code, is_told):
    with warns_if(is_told, f"holds {code} .*na_values='{code}'"):
        assert read_label([*others, code]).tolist() == [*others, code]


@pytest.mark.parametrize("rare", ["type 1", "Type 1.", "Ｔype 1"])
def test_a_class_takes_its_commonest_spelling(rare):
    with pytest.warns(CGMWarning, match=f"read with '{rare}' as 'Type 1'"):
        assert read_label([rare, "Type 1", "Type 1"]).tolist() == ["Type 1"] * 3


def test_spaces_are_made_plain_without_a_warning_and_genotypes_stay():
    assert read_label(["Type\u00a01", "Type  1"]).tolist() == ["Type 1"] * 2
    assert read_label(["AA", "Aa", "T/T", "T/t"]).tolist() == ["AA", "Aa", "T/T", "T/t"]


@pytest.mark.parametrize(
    ("n_classes", "n_cells", "is_merged"), [(12, 14, True), (13, 25, False), (13, 26, True)]
)
def test_over_12_classes_in_under_twice_as_many_cells_are_remarks(n_classes, n_cells, is_merged):
    cells = ["Word 0", *(f"word {i}" for i in range(1, n_classes))]
    cells += ["word 0"] * (n_cells - len(cells))
    with warns_if(is_merged, "differ only in case or form"):
        assert read_label(cells).iloc[0] == ("word 0" if is_merged else "Word 0")
