"""Tables of facts are read as people keep them, and matched by id."""

import io

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection._labels import check_labelled_cohort

from ..exports import lines, xlsx

COHORT = Cohort({name: [100] for name in ("7", "007", "NA", "Zoë")})
HEADER = ["Age", "Participant ID", "Arm", "HbA1c"]
ROWS = [
    [7, "Zoe\u0308", "None", 6.5],
    [30, "007", "A", 7],
    [41, "7", "", "NA"],
    [52, "NA", "B", 8.1],
]
TITLE = [["Patient", "list"], [], ["Study 4"]]


def read(tmp_path, content, cohort=COHORT, **options):
    path = tmp_path / "labels.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_labels(path, cohort, **options)


@pytest.mark.parametrize(
    "content",
    [
        lines([HEADER, *ROWS]),
        lines([*TITLE, HEADER, *ROWS], ";").replace(".", ","),
        lines([HEADER, *ROWS], "\t").encode("utf-16"),
        lines([*TITLE, ["Age", "wearer", *HEADER[2:]], *ROWS]).replace("Patient", "The"),
        xlsx({"Notes": [["id", "note"], ["x", "y"]], "People": [*TITLE, HEADER, *ROWS]}),
        pd.DataFrame(ROWS, columns=HEADER).astype(str).to_parquet(),
    ],
    ids=["csv", "semicolons", "utf-16", "unusual name", "workbook", "parquet"],
)
def test_rows_come_in_the_cohorts_order(tmp_path, content):
    found = read(tmp_path, content)
    assert found.index.tolist() == COHORT.ids.tolist()
    assert found.fillna(-1).to_dict("list") == {
        "Age": [41, 30, 52, 7],
        "Arm": [-1, "A", "B", "None"],
        "HbA1c": [-1, 7, 8.1, 6.5],
    }


def test_those_left_over_on_either_side_are_named(tmp_path):
    message = (
        "2 subjects have no row: 'NA', 'Zoë'. 1 rows have no subject: 'ZOË'. Did you mean 'ZOË'"
    )
    with pytest.warns(CGMWarning, match=message):
        found = read(tmp_path, "id,age\n7,1\nZOË,2\n007,3\n")
    assert found["age"].fillna(0).tolist() == [1, 3, 0, 0]


def test_row_numbers_are_not_taken_for_ids(tmp_path):
    cohort = Cohort({1: [100], 2: [100], 3: [100]})
    assert read(tmp_path, ",subject,x\n1,3,a\n2,1,b\n3,2,c\n", cohort)["x"].tolist() == list("bca")
    unnamed = "n,who,x\n1,3,a\n2,1,b\n3,2,c\n"
    with pytest.raises(ValueError, match=r"could each hold the ids.*id_col="):
        read(tmp_path, unnamed, cohort)
    assert read(tmp_path, unnamed, cohort, id_col="who")["x"].tolist() == list("bca")
    with pytest.warns(CGMWarning, match="column 1 was taken"):
        read(tmp_path, "who,x\n3,a\n1,b\n2,c\n", cohort)


def test_codes_and_doubtful_numbers_stay_text(tmp_path):
    found = read(tmp_path, 'id,site,dose,ill\n7,01,"1,250",TRUE\n007,02,900,false\n', COHORT[:2])
    assert found.to_numpy().tolist() == [["01", "1,250", True], ["02", "900", False]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,age\n0007,1\n", "none of the cohort's.*Did you mean"),
        ("id,age\n7,1\n7,2\n007,3\n", "'7' have more than one"),
        ("id,age\n", "a header but no rows"),
        ("name,age\nx,1\n", "No column under a header holds"),
        ("id,a1c\n7,7,5\n007,6\n", "both the separator and the decimal mark"),
    ],
)
def test_bad_tables(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content, COHORT[:2])


def test_a_column_is_kept_if_it_has_a_name_or_any_cell(tmp_path):
    rows = [[name, "", n, ""] for n, name in enumerate(COHORT.ids)]
    table = read(tmp_path, lines([["id", "weight", "", ""], *rows]))
    assert list(table) == ["weight", "column 3"]


def column(tmp_path, *cells, **options):
    """Read some cells as one column, of as many subjects."""
    cohort = Cohort({f"p{n}": [100] for n in range(len(cells))})
    content = lines([["id", "x"], *zip(cohort.ids, cells, strict=True)], ";")
    return read(tmp_path, content, cohort, **options)["x"]


@pytest.mark.parametrize("mark", ["/", "#DIV/0!", "?", "n.a.", "\u2013", "Missing"])
def test_marks_for_missing_are_missing(tmp_path, mark):
    assert column(tmp_path, "6,5", mark, ".5").fillna(-1).tolist() == [6.5, -1, 0.5]


def test_a_mark_is_missing_among_words_too_unless_it_could_be_a_class(tmp_path):
    found = column(tmp_path, "pump", "/", "none", "ND", "unknown")
    assert found.fillna("").tolist() == ["pump", "", "none", "ND", "unknown"]


@pytest.mark.parametrize("na_values", [">14", [">14", "x"], {"x": ">14"}])
def test_an_odd_cell_among_numbers_is_named(tmp_path, na_values):
    with pytest.warns(CGMWarning, match="'x' holds '>14' among its numbers.*na_values='>14'"):
        assert column(tmp_path, 6.5, ">14", 7).tolist() == ["6.5", ">14", "7"]
    assert column(tmp_path, 6.5, ">14", 7, na_values=na_values).fillna(0).tolist() == [6.5, 0, 7]


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([0, 1, 1, -99, -99, -99], -99),
        ([5, 9, 7.5, -999], -999),
        ([20, 85, -9], -9),
        ([1, 2, 99], 99),
    ],
)
def test_a_code_for_missing_is_named(tmp_path, values, code):
    with pytest.warns(CGMWarning, match=f"'x' holds {code} .*na_values='{code}'"):
        assert column(tmp_path, *values).tolist() == values
    found = column(tmp_path, *values, na_values=code)
    assert found.isna().tolist() == [value == code for value in values]


@pytest.mark.parametrize("values", [[20, 85, 99], [90, 92, 99], [-5, 4, -9], [99, 99]])
def test_a_number_that_only_equals_a_code_draws_no_warning(tmp_path, values):
    assert column(tmp_path, *values).tolist() == values


def test_two_spellings_are_one_class(tmp_path):
    with pytest.warns(CGMWarning, match="'Yes' as 'yes'"):
        assert column(tmp_path, "Yes", "yes", "no", "yes").tolist() == ["yes", "yes", "no", "yes"]
    assert set(column(tmp_path, "type\xa01", "type 1", "type  1")) == {"type 1"}
    assert column(tmp_path, "AA", "Aa", "aa").tolist() == ["AA", "Aa", "aa"]


def test_labels_that_come_from_elsewhere_get_the_same_checks():
    def check(*y):
        return check_labelled_cohort(COHORT, pd.Series(y, COHORT.ids, name="a1c"))

    with pytest.raises(ValueError, match="'a1c' holds '>14' among its numbers"):
        check("6.5", ">14", "7", "8")
    with pytest.warns(CGMWarning, match="1 subjects have no label"):
        assert check("6.5", "/", "7", "8").y.tolist() == [6.5, 7, 8]
    with pytest.warns(CGMWarning, match="'a1c' holds -99"):
        check(0, 1, 1, -99)
    with pytest.warns(CGMWarning, match="'Yes' as 'yes'"):
        assert check("yes", "Yes", "no", "no").y.tolist() == ["yes", "yes", "no", "no"]
    assert check("1", "2", "MODY", "1").are_classes


def test_columns_of_one_name_are_numbered_as_pandas_does(tmp_path):
    content = "id,Time (t),x,Time (t),Time (t)\n7,1,2,3,4\n"
    expected = pd.read_csv(io.StringIO(content)).iloc[:, 1:]
    assert read(tmp_path, content, COHORT[:1]).to_dict("list") == expected.to_dict("list")


def test_where_chooses_among_a_subjects_rows(tmp_path):
    content = "id,visit,a1c\n7,1,6\n7,2,7\nid,visit,a1c\n007,2,8\n"
    with pytest.raises(ValueError, match="where="):
        read(tmp_path, content, COHORT[:2])
    found = read(tmp_path, content, COHORT[:2], where={"visit": 2})
    assert found["a1c"].tolist() == [7, 8]
    assert "rows: visit is 2; rows read: 3; rows kept: 2" in found.attrs["account"]
    with pytest.raises(ValueError, match="No row has the values"):
        read(tmp_path, content, COHORT[:2], where={"visit": 3})


def test_cells_stay_under_their_own_names_or_that_is_told(tmp_path):
    from_r = '"who","age"\n"1","NA",30\n"2","Zoë",41\n'
    assert read(tmp_path, from_r, COHORT[2:])["age"].tolist() == [30, 41]
    with pytest.warns(CGMWarning, match="1 rows have more cells than the header"):
        read(tmp_path, "id,drugs,arm\n7,a,b,control\n007,a,pump\n", COHORT[:2])


def test_a_second_sheet_of_the_same_facts_is_told(tmp_path):
    book = xlsx({"before": [["id", "a1c"], [7, 8]], "after": [["id", "a1c"], [7, 6]]})
    with pytest.warns(CGMWarning, match="Several sheets.*sheet="):
        assert read(tmp_path, book, COHORT[:1])["a1c"].item() == 8
    assert read(tmp_path, book, COHORT[:1], sheet="after")["a1c"].item() == 6


def test_the_shared_tables_of_labels(data):
    cohort = Cohort({1: [100], 2: [100], 3: [100]})
    slash = read_labels(data / "side-tables/labels_slash_for_missing.csv", cohort)
    assert slash.iloc[:, 0].fillna(0).tolist() == [48.5, 0, 61.2]
    repeated = read_labels(data / "side-tables/labels_repeated_name.csv", cohort)
    assert repeated["Time (t).1"].tolist() == ["9:10", "9:25", "9:00"]


def test_text_in_another_code_page_is_told(tmp_path):
    content = "id,arm\n7,помпа\n".encode("cp1251")
    with pytest.warns(CGMWarning, match=r"looks garbled.*encoding="):
        read(tmp_path, content, COHORT[:1])
    assert read(tmp_path, content, COHORT[:1], encoding="cp1251")["arm"].item() == "помпа"


@pytest.mark.parametrize(
    "cells", [("done", "not done"), ("None", "None"), ("T/T", "T/t", "t/t"), ("0", "1", "2", "3+")]
)
def test_classes_that_look_like_faults_stay(tmp_path, cells):
    assert column(tmp_path, *cells).tolist() == list(cells)


def test_every_code_is_named_and_bounds_are_however_many(tmp_path):
    with pytest.warns(CGMWarning, match=r"-99 \(1 times\) and 999 \(2 times\)"):
        column(tmp_path, 5, 9, -99, 999, 999)
    with pytest.warns(CGMWarning, match="holds '<5' among"):
        column(tmp_path, "<5", "<5", "<5", 6.5)
