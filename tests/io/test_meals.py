"""Reading logs of meals."""

import pandas as pd
import pytest

from sklearn_cgm import (
    Cohort,
    read_meals,
)
from sklearn_cgm.exceptions import CGMWarning


def test_a_log_a_subject_is_matched_by_number(tmp_path):
    (tmp_path / "food07.csv").write_text("when;Carbs (g)\n13.03.2024 08:00;45,5\n14.03.2024;20\n")
    with pytest.warns(CGMWarning, match="'food07' to 'cgm07'"):
        meals = read_meals(tmp_path, Cohort({"cgm07": [100], "cgm08": [100]}))
    assert meals.iloc[0].tolist() == ["cgm07", pd.Timestamp("2024-03-13 08:00"), 45.5]
    assert meals["time"].isna().tolist() == [False, True]


def test_carbs_and_utc_are_found_in_a_log(tmp_path):
    (tmp_path / "log.csv").write_text(
        "record_id,utc_time,carb_ratio,carbs\n7,2024-03-01 12:00,10,45 g"
    )
    meal = read_meals(tmp_path / "log.csv", tz="-05:00").iloc[0]
    assert meal.tolist() == ["7", pd.Timestamp("2024-03-01 07:00"), 45]
