"""Tables of facts are read as people keep them, and matched by id."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning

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
        ("name,age\nx,1\n", "No column under a header holds"),
        ("id,age,age\n7,1,2\n", "Two columns are named 'age'"),
    ],
)
def test_bad_tables(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content, COHORT[:2])


def test_a_column_is_kept_if_it_has_a_name_or_any_cell(tmp_path):
    rows = [[name, "", n, ""] for n, name in enumerate(COHORT.ids)]
    table = read(tmp_path, lines([["id", "weight", "", ""], *rows]))
    assert list(table) == ["weight", "column 3"]
