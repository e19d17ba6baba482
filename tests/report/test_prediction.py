"""The sections on predicting a label."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold

from sklearn_cgm import GVIndices
from sklearn_cgm.model_selection import added_value
from sklearn_cgm.report.sections._prediction import held_out_predictions, scores


def judged(cohort, y, cv=2):
    table, predictions = added_value(
        cohort, y, {"mag": GVIndices("mag")}, cv=cv, return_predictions=True
    )
    tables = {"scores.csv": table.assign(label="a1c"), "predictions.csv": predictions.reset_index()}
    return SimpleNamespace(tables=tables, ids=cohort.ids.tolist())


def test_a_score_names_its_label_and_stands_beside_that_without_cgm(people, hidden):
    data = judged(people, hidden)
    table = data.tables["scores.csv"]
    section = scores(data)
    text, gains = section.blocks
    assert section.note.startswith("Predicting a1c. Mean and CV alone are off by")
    assert text.rows[0][:2] == ["no CGM", f"{table['without_cgm'][0]:.3f}"]
    assert text.rows[1][2] == f"{table['score_low'][0]:.3f} to {table['score_high'][0]:.3f}"
    assert gains.names == ["mag", "all"]
    np.testing.assert_array_equal(
        np.transpose([gains.values, gains.low, gains.high]), table[["gain", "low", "high"]][1:]
    )

    data.tables["scores.csv"] = table.iloc[:, :6]  # as an earlier release made it
    assert [row[0] for row in scores(data).blocks[0].rows] == ["mean and CV", "mag", "all"]


@pytest.mark.filterwarnings("ignore:1 subjects have no label")
def test_numbers_are_drawn_against_their_predictions(people, hidden):
    data = judged(people, [np.nan, *hidden[1:]])
    [figure] = held_out_predictions(data).blocks
    assert figure.y.tolist() == hidden[1:].tolist()
    assert figure.x.tolist() == data.tables["predictions.csv"]["prediction"].tolist()
    assert figure.subjects == list(range(1, 40))


@pytest.mark.parametrize("classes", [[False, True], ["a", "b", "c"]])
def test_classes_get_roc_and_calibration_curves(people, hidden, classes):
    y = np.array(pd.qcut(hidden, len(classes), classes).tolist())
    data = judged(people, y, StratifiedKFold(2))
    roc, calibration = (section.blocks[0] for section in held_out_predictions(data))
    assert len(roc.lines) == (2 if len(classes) == 2 else 4)

    probability = data.tables["predictions.csv"][f"probability_{classes[-1]}"]
    is_member = y == classes[-1]
    curve = roc.lines[-1]
    area = np.diff(curve.x) @ (curve.y[1:] + curve.y[:-1]) / 2
    assert area == pytest.approx(roc_auc_score(is_member, probability))
    upper_half = (probability > probability.median()).to_numpy()
    assert calibration.lines[-1].y.tolist() == pytest.approx(
        [is_member[~upper_half].mean(), is_member[upper_half].mean()]
    )
