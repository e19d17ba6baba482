"""A person is an id, not a position."""

import functools
import inspect
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_cgm as cgm
from sklearn_cgm import Cohort, GVIndices
from sklearn_cgm.classification import best_cutoffs
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import PersonKFold
from sklearn_cgm.pipelines import WithCovariates
from sklearn_cgm.plotting import MapDisplay, TrimmedDaysDisplay

from .base.test_estimators import RAGGED
from .helpers import pieces_ok, trace
from .saved import members, public_objects


def mean_and_cv():
    return make_pipeline(GVIndices(["mean", "cv"]), StandardScaler(), LogisticRegression())


def test_colas_with_its_own_metadata(public, data):
    cohort = public("colas")
    meta = pd.read_csv(data / "glucose-ml/Colas_2019/Colas_2019-metadata.csv", index_col=0)
    y = meta.diabetes_type == "T2D"
    assert set(cohort[y].ids) == set(meta.index[y].astype(str)) == set(cohort[meta.index[y]].ids)
    assert len(cohort[y]) == 17
    with pytest.warns(CGMWarning, match="copies of a record"):  # cases 17 and 18 are the same
        with pytest.raises(ValueError, match=r"cohort\.align"):
            cross_val_score(mean_and_cv(), cohort, y, scoring="roc_auc")
        scores = cross_val_score(mean_and_cv(), cohort, cohort.align(y), scoring="roc_auc")
    assert scores.mean() == pytest.approx(0.78, abs=0.02)


@pytest.fixture
def numbered():
    frame = pd.concat(
        {i: trace([100 * i] * 3).rename("gl") for i in (3, 1, 4, 2)}, names=["id", "t"]
    )
    return Cohort.from_frame(frame.reset_index())


def test_text_looks_up_an_id_and_a_number_stays_a_position(numbered):
    assert (numbered["1"].name, numbered[1].name, numbered[0].name) == (1, 1, 3)
    assert numbered[["2", "3"]].ids.tolist() == [2, 3]
    assert numbered[[2, 3]].ids.tolist() == [4, 2]
    assert numbered[pd.Series([2, 3], name="patient_id")].ids.tolist() == [2, 3]
    with pytest.raises(KeyError, match=r"no subject '03'.*Did you mean '3' for '03'"):
        numbered[["1", "03"]]


@pytest.mark.parametrize(
    "index", [None, [1, 2, 3, 4], list("wxyz"), pd.Index([7, 8, 9, 5], name="n")]
)
def test_an_unnamed_or_unrelated_index_is_positional(numbered, index):
    mask = pd.Series([True, False, False, True], index)
    assert numbered[mask].ids.tolist() == [3, 2]
    assert GVIndices("mean").fit_transform(numbered, mask).ravel().tolist() == [300, 100, 400, 200]


def test_a_mask_must_settle_every_subject(numbered):
    with pytest.raises(
        ValueError, match="1 subjects have no label or other entry in the mask: '4'"
    ):
        numbered[{1: True, 2: False, 3: True}]
    with pytest.raises(ValueError, match="fillna"):
        numbered[pd.Series([True, None, False, True], dtype="boolean")]
    with pytest.raises(ValueError, match="'1' have more than one"):
        numbered[pd.Series([True] * 4 + [False], list("12341"))]


def test_labels_are_known_as_keyed_in_a_fold_that_shares_none_of_them(cohort):
    y = pd.Series([0, 1] * 6, cohort.ids[::-1])
    with pytest.raises(ValueError, match=r"cohort\.align"):
        cross_val_score(mean_and_cv(), cohort, y, cv=KFold(2), error_score="raise")


def test_ids_that_lost_their_zeros_are_still_known_as_ids():
    cohort = Cohort({"002": [100, 110], "001": [120, 130]})
    GVIndices().fit(cohort, pd.Series([0, 1], pd.Index([2, 1], name="id")))
    with pytest.raises(ValueError, match=r"cohort\.align"):
        GVIndices().fit(cohort, pd.Series([0, 1], pd.Index([1, 2], name="id")))


def test_numbers_that_we_made_up_are_not_mistaken_for_the_labels_ids(cohort):
    y = pd.Series([0, 1] * 6, pd.Index(range(1, 13), name="id"))
    unnamed = Cohort([readings.rename(None) for readings in cohort])
    model = make_pipeline(cgm.DaySegmenter(), mean_and_cv())
    assert np.isfinite(cross_val_score(model, unnamed, y, cv=2)).all()


def test_a_whole_table_is_aligned(numbered):
    table = pd.DataFrame({"Patient": ["1", "2", "3", "4", "5"], "age": [10, 20, None, 40, 50]})
    for given_table in (table, table.set_index("Patient")):
        found = numbered.align(given_table)
        assert (found.index.tolist(), found["age"].fillna(0).tolist()) == (
            [3, 1, 4, 2],
            [0, 10, 40, 20],
        )
        people = found.assign(cgm=numbered.to_column())
        assert [readings.name for readings in people["cgm"]] == [3, 1, 4, 2]


def test_a_table_of_days_is_matched_by_id_and_date(cohort):
    days = cgm.DaySegmenter().fit_transform(cohort)
    peaks = days.to_frame().max(axis=1).sort_values()
    np.testing.assert_array_equal(days.with_values(peaks).values[:, 0], days.values.max(axis=1))
    assert days.filter(peaks < 250).values.max() < 250
    with pytest.raises(ValueError, match="keyed by subject"):
        cohort.filter(cohort.to_frame().set_index("id")["glucose"][::-1] > 100)


def test_folds_of_a_long_table_are_warned_of(cohort):
    with pytest.warns(cgm.exceptions.CGMWarning, match="may be on both sides of a fold"):
        cross_val_score(GVIndices(), cohort.to_frame(), scoring=lambda *_: 0, cv=2)


# Every entry point, with its subjects and its keyed argument shuffled apart.

COHORT, MEALS = cgm.make_cohort(10, 3, gaps=0, return_meals=True)
DAYS = cgm.DaySegmenter().fit_transform(COHORT)
INPUTS = {
    "cohort": COHORT,
    "days": DAYS,
    "factors": cgm.PLAFactor().fit_transform(DAYS),
    "signatures": cgm.WaveletSignature().fit_transform(DAYS),
    "windows": cgm.meal_windows(COHORT, MEALS),
    "table": GVIndices().set_output(transform="pandas").fit_transform(COHORT),
}
LABELS = pd.Series([0, 1, 1, 0, 0, 0, 1, 0, 1, 1], pd.Index(COHORT.ids, name="id"))
PLACES = INPUTS["table"][["mean", "sd"]]
STEPS = {type(step): (step, takes) for step, takes in RAGGED if not isinstance(step, Pipeline)}
STEPS |= {
    cgm.PLAIndexClassifier: (cgm.PLAIndexClassifier(), "factors"),
    cgm.AnchoredClassifier: (cgm.AnchoredClassifier(), "table"),
    cgm.AnchoredRegressor: (cgm.AnchoredRegressor(), "table"),
    cgm.LassoSparsePCA: (cgm.LassoSparsePCA(), "table"),
    cgm.pipelines.CohortAnalysis: (cgm.pipelines.CohortAnalysis(), "cohort"),
}


def shuffled(thing, order):
    return thing.iloc[order] if hasattr(thing, "iloc") else thing[order]


def drawn(display):
    return {k: sorted(map(tuple, v.get_offsets().tolist())) for k, v in display.scatters_.items()}


def through_a_file(order, labels, folder):
    labels.to_csv(folder / "labels.csv")
    return cgm.read_labels(folder / "labels.csv", COHORT[order]).iloc[:, 0].to_dict()


@functools.cache  # it is slow, and the plain order comes again and again
def predicted_labels(order, keys):
    found = cgm.pipelines.fit_predictor(COHORT[list(order)], LABELS[list(keys)], "regression")
    return found.predictions["label"].to_dict()


def visits(labels):
    return pd.DataFrame(
        {"start": "2024-01-01", "end": labels.map(["2024-01-01", "2024-01-02"].__getitem__)}
    )


def precomputed(order, labels, _):
    table = pd.DataFrame(cgm.hausdorff_distances(INPUTS["signatures"]), LABELS.index, LABELS.index)
    model = cgm.HausdorffEmbedding(metric="precomputed").fit(table.iloc[order][labels.index])
    return np.abs(model.transform(table[labels.index[::-1]]) - 0.5).round(6).tolist()


def beside_covariates(order, covariates):
    X = (COHORT[order], covariates)
    step = WithCovariates(GVIndices("sd")).fit(X, LABELS.iloc[order])
    return pd.DataFrame(step.transform(X), COHORT[order].ids)


# Each takes the subjects' order, the shuffled labels and a folder, and gives a result by id.
MATCHED = {
    "Cohort.__getitem__": lambda o, y, _: set(COHORT[o][y == 1].ids),
    "DaySets.__getitem__": lambda o, y, _: set(DAYS[o][y == 1].ids),
    "Cohort": lambda o, y, _: Cohort(COHORT[o].to_column(), y.index.to_series() + "!")[
        "sim-002!"
    ].sum(),
    "DaySets": lambda o, y, _: cgm.DaySets(
        dict(zip(DAYS[o].ids, DAYS[o], strict=True)), y.index.to_series() + "!"
    )["sim-002!"].sum(),
    "Cohort.with_people": lambda o, y, _: dict(
        zip(COHORT[o].ids, COHORT[o].with_people(y).people, strict=True)
    ),
    "PersonKFold.split": lambda o, y, _: {
        frozenset(COHORT[o].ids[test]) for _, test in PersonKFold(2).split(COHORT[o], groups=y)
    },
    "selection_frequency": lambda o, y, _: cgm.model_selection.selection_frequency(
        cgm.LassoSparsePCA(), PLACES, 3, people=y
    ).to_dict(),
    "WithCovariates.fit": lambda o, y, _: beside_covariates(o, y).to_dict(),
    "apply_model": lambda o, y, _: cgm.pipelines.apply_model(
        WithCovariates(GVIndices("sd")).fit((COHORT, LABELS)), COHORT[o], covariates=y
    ).to_dict(),
    "compare_groups": lambda o, y, _: (
        cgm.study.compare_groups(PLACES.iloc[o], y)["mean"].round(9).tolist()
    ),
    "index_changes": lambda o, y, _: (
        cgm.study.index_changes(COHORT[o], COHORT.select(y.index, first="1D"), "mean")
        .set_index("id")["change"]
        .to_dict()
    ),
    "pair_readings": lambda o, y, _: (
        cgm.study.pair_readings(
            COHORT[o],
            COHORT.to_frame()
            .set_index("id")
            .loc[y.index]
            .eval("glucose = glucose + 1")
            .reset_index(),
        )
        .groupby("id")["sensor"]
        .sum()
        .to_dict()
    ),
    "Cohort.align": lambda o, y, _: dict(zip(COHORT[o].ids, COHORT[o].align(y), strict=True)),
    "DaySets.filter": lambda o, y, _: set(
        DAYS[o].filter(DAYS.to_frame()["00:00"].loc[y.index] > 130).values[:, 0]
    ),
    "DaySets.with_values": lambda o, y, _: (
        DAYS[o].with_values(DAYS.to_frame().loc[y.index])["sim-002"].sum()
    ),
    "read_labels": through_a_file,
    "anchored_fit": lambda o, y, _: (
        cgm.linear_model.anchored_fit(PLACES.iloc[o], y).coef.round(9).tolist()
    ),
    "added_value": lambda o, y, _: cgm.model_selection.added_value(
        COHORT[o], y, {"sd": GVIndices("sd")}, "regression", KFold(2), return_predictions=True
    )[1]["label"].to_dict(),
    "fit_predictor": lambda o, y, _: predicted_labels(tuple(o), tuple(y.index)),
    "Cohort.select": lambda o, y, _: (
        set(COHORT[o].select(y == 1).ids) | set(COHORT[o].select(y.index[y == 1]).ids)
    ),
    "Cohort.windows": lambda o, y, _: (
        COHORT[o].windows(visits(y))[0].summary()["readings"].to_dict()
    ),
    "visit_table": lambda o, y, _: (
        cgm.study.visit_table(COHORT[o], visits(y)).groupby("id")["mean"].max().to_dict()
    ),
    "best_cutoffs": lambda o, y, _: best_cutoffs(PLACES["mean"].iloc[o], y).tolist(),
    "MapDisplay": lambda o, y, _: drawn(MapDisplay(PLACES.iloc[o], y).plot()),
    "MapDisplay.from_estimator": lambda o, y, _: drawn(
        MapDisplay.from_estimator(GVIndices(["mean", "sd"]).fit(COHORT), COHORT[o], y)
    ),
    "TrimmedDaysDisplay": lambda o, y, _: set(
        (shown := TrimmedDaysDisplay(PLACES.iloc[o], y)).days[shown.trimmed, 0]
    ),
    "HausdorffEmbedding": precomputed,
    "meal_windows": lambda o, y, _: cgm.meal_windows(COHORT[o], MEALS.set_index("id").loc[y.index])[
        "sim-002"
    ].sum(),
    "meal_table": lambda o, y, _: (
        cgm.study.meal_table(COHORT[o], MEALS.set_index("id").loc[y.index])["mk_z"]
        .groupby("id")
        .max()
        .to_dict()
    ),
    "labelled_meal_windows": lambda o, y, _: sorted(
        cgm.pipelines.labelled_meal_windows(COHORT[o], MEALS.set_index("id").loc[y.index])[
            0
        ].tolist()
    ),
}
ORDERS = st.integers(0, 10**6).map(
    lambda seed: np.random.default_rng(seed).permutation(10).tolist()
)


@pieces_ok
@pytest.mark.parametrize("name", MATCHED)
@settings(max_examples=4)
@given(subjects=ORDERS, entries=ORDERS)
def test_what_is_keyed_is_matched(name, tmp_path_factory, subjects, entries):
    call, folder = MATCHED[name], tmp_path_factory.mktemp("keyed")
    assert call(subjects, LABELS.iloc[entries], folder) == call(list(range(10)), LABELS, folder)
    plt.close("all")


def methods_with_labels(cls):
    return [
        name
        for name in ("fit", "fit_transform", "fit_predict", "score")
        if hasattr(cls, name) and (cls, name) != (cgm.LassoSparsePCA, "score")  # it takes no labels
    ]


@pieces_ok
@pytest.mark.parametrize("cls", STEPS, ids=lambda cls: cls.__name__)
@settings(max_examples=3)
@given(subjects=ORDERS, entries=ORDERS)
def test_labels_in_another_order_are_refused(cls, subjects, entries):
    step, takes = STEPS[cls]
    X = shuffled(INPUTS[takes], subjects)
    fitted = clone(step).fit(X, LABELS.iloc[subjects])
    for name in methods_with_labels(cls) if subjects != entries else ():
        with pytest.raises(ValueError, match=r"cohort\.align"):
            getattr(clone(step) if "fit" in name else fitted, name)(X, LABELS.iloc[entries])


# Parameters that never hold an entry for each subject beside the subjects themselves.
UNKEYED = set((Path(__file__).parent / "unkeyed.txt").read_text().split())
# Those that share a name with a keyed one, or are not paired with subjects, and why.
EXEMPT = {
    "PLAIndexClassifier": "its labels are the names of the classes",
    "LassoSparsePCA.score": "y is ignored",
    "reliability_scorer": "y is ignored",
    "identification_scorer": "y is ignored",
    "Cohort.filter": "its mask is for rows, and one keyed by subject is refused above",
    "PersonKFold.get_n_splits": "it ignores its arguments",
    "WithCovariates.fit_transform": "it is fit, and then transform",
    **dict.fromkeys(cgm.metrics.__all__, "it pairs by position, and refuses another order"),
    "read_cgm": "its ids are keyed by file",
    "read_meals": "its ids are a word",
    "extract_features": "its ids are keyed by file",
}


def test_every_entry_point_is_covered():
    """A new parameter must be tried above, or be declared in unkeyed.txt."""
    covered = {*MATCHED, *EXEMPT}
    covered |= {f"{cls.__name__}.{name}" for cls in STEPS for name in methods_with_labels(cls)}
    found = {}
    for _, thing in public_objects():
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            found |= {f"{thing.__name__}.{n}": m for n, m in members(thing) if callable(m)}
            found[thing.__name__] = thing
        elif inspect.isfunction(thing):
            found[thing.__name__] = thing
    doubtful = {name: set(inspect.signature(f).parameters) - UNKEYED for name, f in found.items()}
    assert {name: rest for name, rest in doubtful.items() if rest and name not in covered} == {}
    assert not {"y", "labels", "mask", "groups", "ids", "sample_weight", "meals"} & UNKEYED
