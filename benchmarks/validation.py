"""Whether the papers' findings hold on the public cohorts.

Usage: python -m benchmarks.validation [--write]
"""

import runpy
from collections.abc import Callable
from functools import cache
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from scipy import stats
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm.model_selection import (
    added_value,
    reliability_scorer,
    selection_frequency,
    split_halves,
)
from sklearn_cgm.pipelines import make_sparse_indices, make_wavelet_map

from .common import DOCS, NAMES, diagnoses, public, publish

PAGE, DRAWS, SHUFFLES = "validation.md", 1000, 30
LEAST_WEAR = 70  # percent of a week, as the consensus asks of a record
TYPE_1 = ["azt1d", "brist1d", "uom"]
# Table I of Fabris et al., for type 1 diabetes.
PAPER = [
    ["j_index", "mage", "adrr", "igc", "grade_eu"],
    ["cv", "range", "lbgi", "adrr", "hypo_index"],
]


@cache
def cohorts() -> dict[str, cgm.Cohort]:
    pooled = cgm.Cohort([trace for name in TYPE_1 for trace in public(name)])
    return {"Type 1, pooled": pooled} | {shown: public(name) for name, shown in NAMES.items()}


def days_of(cohort: cgm.Cohort, least: int = 1, interval: int = 5) -> cgm.DaySets:
    days = cgm.DaySegmenter(interval).fit_transform(cohort)
    return days[days.n_days >= least]


def index_of(days: Any) -> np.ndarray:
    return make_pipeline(cgm.PLAFactor(), cgm.DayAggregator()).fit_transform(days)[:, 0]


def map_of(days: Any, **settings: Any) -> np.ndarray:
    model = make_wavelet_map()[1:]
    model[-1].set_params(**settings)
    return model.fit_transform(days)


def spearman(a: np.ndarray, b: np.ndarray) -> float:
    return np.corrcoef(stats.rankdata(a), stats.rankdata(b))[0, 1]


def multiple_r(places: np.ndarray, target: np.ndarray) -> float:
    """Return how well a plane over the map predicts the target's ranks."""
    design, ranks = np.column_stack([np.ones(len(places)), places]), stats.rankdata(target)
    if np.ptp(ranks) == 0:
        return np.nan
    return np.std(design @ np.linalg.lstsq(design, ranks, rcond=None)[0]) / np.std(ranks)


def span(values: Any, digits: int = 2) -> str:
    low, high = np.nanpercentile(values, [2.5, 97.5])
    return f"({low:.{digits}f} to {high:.{digits}f})"


def with_interval(statistic: Callable[..., float], *columns: np.ndarray, digits: int = 2) -> str:
    draws = np.random.default_rng(0).integers(len(columns[0]), size=(DRAWS, len(columns[0])))
    again = [statistic(*(column[draw] for column in columns)) for draw in draws]
    return f"{statistic(*columns):.{digits}f} {span(again, digits)}"


def chance(statistic: Callable[..., float], a: np.ndarray, b: np.ndarray) -> float:
    """Return the size that one shuffle in twenty exceeds."""
    rng = np.random.default_rng(0)
    return np.percentile([abs(statistic(a, rng.permutation(b))) for _ in range(DRAWS)], 95)


def correlation(statistic: Callable[..., float], a: np.ndarray, b: np.ndarray) -> str:
    return f"{with_interval(statistic, a, b)}; chance {chance(statistic, a, b):.2f}"


def overview() -> list[dict[str, Any]]:
    rows = []
    for name, cohort in cohorts().items():
        days = days_of(cohort)
        index = index_of(days)
        rows.append(
            {
                "Cohort": name,
                "Subjects": len(cohort),
                "With a complete 5-minute day": len(days),
                "Days": f"{days.n_days.sum():,}",
                "PLA index: median (range)": "{:.1f} ({:.0f}–{:.0f})".format(
                    *np.percentile(index, [50, 0, 100])
                ),
                "Class high": f"{np.mean(index >= 25.5):.0%}",
            }
        )
    return rows


def agreement() -> list[dict[str, Any]]:
    rows = []
    for name, cohort in cohorts().items():
        days = days_of(cohort)
        levels = cgm.wavelet_levels(make_wavelet_map()[1:3].fit_transform(days))
        ranks = pd.Categorical(levels, ["low", "medium", "high"]).codes
        rows.append(
            {
                "Cohort": name,
                "Map and PLA index, R": correlation(multiple_r, map_of(days), index_of(days)),
                "Wavelet level and PLA index, ρ": correlation(spearman, ranks, index_of(days)),
            }
        )
    return rows


def departures() -> list[dict[str, Any]]:
    days = days_of(cohorts()["Type 1, pooled"])
    trimmer = "laplacianeigenmapoutliertrimmer"
    changes = {
        'Edges: `mode="zero"`': {"waveletsignature__mode": "zero"},
        "Trimmer: `t=0.5, standardize=False`": {
            f"{trimmer}__t": 0.5,
            f"{trimmer}__standardize": False,
        },
        "Map: `standardize=False`": {"hausdorffembedding__standardize": False},
    }
    changes["All three"] = {k: v for change in changes.values() for k, v in change.items()}
    return [
        {"Setting": name, "Map and PLA index, R": correlation(multiple_r, places, index_of(days))}
        for name, change in changes.items()
        for places in [make_wavelet_map()[1:].set_params(**change).fit_transform(days)]
    ]


def confounders() -> list[dict[str, Any]]:
    days = days_of(cohorts()["Type 1, pooled"])
    targets = {"Number of days": days.n_days}
    targets |= {f"Being in {NAMES[n]}": np.isin(days.ids, public(n).ids) for n in TYPE_1}
    targets["PLA index"] = index_of(days)
    maps = {"All days": map_of(days), "`max_days=10`": map_of(days, max_days=10)}
    return [
        {"The map's R with": name} | {m: correlation(multiple_r, maps[m], target) for m in maps}
        for name, target in targets.items()
    ]


def wear_experiment() -> list[dict[str, Any]]:
    days, rng = days_of(cohorts()["Type 1, pooled"], 56), np.random.default_rng(0)
    draws = [rng.permutation(np.resize([14, 56], len(days))) for _ in range(100)]
    settings = {"Default": {}, '`metric="modified"`': {"metric": "modified"}}
    rows = []
    for name, setting in (settings | {"`max_days=11`": {"max_days": 11}}).items():
        maps = [
            map_of([d[:n] for d, n in zip(days, wear, strict=True)], **setting) for wear in draws
        ]
        found = [multiple_r(*pair) for pair in zip(maps, draws, strict=True)]
        null = [multiple_r(places, rng.permutation(draws[0])) for places in maps * 10]
        rows.append(
            {
                f"Map of {len(days)} subjects": name,
                "Mean R with the days given": f"{np.mean(found):.2f} {span(found)}",
                "Mean R by chance": f"{np.mean(null):.2f}",
            }
        )
    return rows


def halves() -> list[dict[str, Any]]:
    rows = []
    for name, cohort in cohorts().items():
        first, second = map(index_of, split_halves(days_of(cohort, 2)))
        difference = with_interval(np.mean, np.abs(first - second), digits=1)
        same = np.digitize(first, [22.5, 25.5]) == np.digitize(second, [22.5, 25.5])
        rows.append(
            {
                "Cohort (subjects)": f"{name} ({len(first)})",
                "ρ between halves": correlation(spearman, first, second),
                "Mean difference": difference,
                "Same class": f"{same.mean():.0%}",
            }
        )
    return rows


def days_needed() -> list[dict[str, Any]]:
    days, rows = days_of(cohorts()["Type 1, pooled"], 56), []
    rest = index_of([own[28:] for own in days])
    for n in (1, 3, 7, 14, 28):
        early = index_of([own[28 - n : 28] for own in days])
        rows.append(
            {
                f"Days ({len(days)} subjects)": n,
                "ρ with the later record": correlation(spearman, early, rest),
                "Mean difference": with_interval(np.mean, np.abs(early - rest), digits=1),
            }
        )
    return rows


def intervals() -> list[dict[str, Any]]:
    pooled = cohorts()["Type 1, pooled"]
    days, rows = days_of(pooled), []
    for step in (1, 2, 3):
        index = index_of([own[:, ::step] for own in days])
        rows.append(
            {
                "Days": f"5-minute sensors, a reading every {5 * step} minutes",
                "Subjects": len(days),
                "Mean PLA index": with_interval(np.mean, index, digits=1),
                "ρ with the 5-minute index": correlation(spearman, index, index_of(days))
                if step > 1
                else "",
            }
        )
    coarse = index_of(days_of(pooled[~np.isin(pooled.ids, days.ids)], interval=15))
    cells = ["15-minute sensors", len(coarse), with_interval(np.mean, coarse, digits=1), ""]
    return [*rows, dict(zip(rows[0], cells, strict=True))]


def tolerances() -> list[dict[str, Any]]:
    model = make_pipeline(cgm.DaySegmenter(), cgm.PLAFactor(), cgm.DayAggregator())
    grid, folds = {"plafactor__tolerance": [6, 12, 24, 48]}, KFold(3, shuffle=True, random_state=0)
    rows = []
    for name in TYPE_1[:2]:
        search = GridSearchCV(model, grid, scoring=reliability_scorer, cv=folds).fit(public(name))
        results = pd.DataFrame(search.cv_results_).itertuples()
        scores = {
            f"`tolerance={r.param_plafactor__tolerance}`": (r.mean_test_score, r.std_test_score)
            for r in results
        }
        rows.append(
            {"Cohort": NAMES[name]} | {k: "{:.2f} ({:.2f})".format(*v) for k, v in scores.items()}
        )
    return rows


def sparse() -> list[dict[str, Any]]:
    rows = []
    for name, cohort in cohorts().items():
        table = make_sparse_indices()[:-1].fit_transform(cohort)
        samples = (table.sample(frac=1, replace=True, random_state=seed) for seed in range(200))
        fits = [cgm.LassoSparsePCA().fit(sample) for sample in (table, *samples)]
        counts = [fit.get_support().sum() for fit in fits]
        kept = [100 * fit.explained_variance_ratio_.sum() for fit in fits]
        paper = table.columns.isin(np.ravel(PAPER))
        shared = [(fit.get_support() & paper).sum() for fit in fits]
        rows.append(
            {
                "Cohort": name,
                "Components": fits[0].n_components_,
                "Indices": f"{counts[0]} {span(counts[1:], 0)}",
                "Variance kept, %": f"{kept[0]:.0f} {span(kept[1:], 0)}",
                "Of the paper's nine": f"{shared[0]} {span(shared[1:], 0)}",
                "By chance": f"{counts[0] * paper.mean():.1f}",
            }
        )
    return rows


def choice() -> list[dict[str, Any]]:
    pooled = cohorts()["Type 1, pooled"]
    share = selection_frequency(make_sparse_indices(), pooled, 500)
    ours = make_sparse_indices().fit(pooled)[-1].selected_features_

    def listed(components: list[list[str]], number: int) -> str:
        names = components[number] if number < len(components) else []
        return ", ".join(f"`{name}` ({share[name]:.0%})" for name in names)

    return [
        {"Component": n + 1, "The paper's Table I": listed(PAPER, n), "Ours": listed(ours, n)}
        for n in range(max(len(PAPER), len(ours)))
    ]


def _gain_rows(families: dict[str, Any] | None) -> list[dict[str, Any]]:
    rows: dict[str, dict[str, Any]] = {}
    for name in ("hall", "colas"):
        scores = added_value(public(name), diagnoses(name), families, progress=False)
        for found in scores.itertuples():
            label, gain = found.features, ""
            if found.Index > 0:  # the first row is the baseline
                label = f"+ {label}"
                gain = f"{found.gain:.3f} ({found.low:.3f} to {found.high:.3f})"
            row = rows.setdefault(label, {"Features": label})
            row[f"{NAMES[name]}: AUC"] = f"{found.score:.3f}"
            row[f"{NAMES[name]}: gain"] = gain
    return list(rows.values())


def gains() -> list[dict[str, Any]]:
    return _gain_rows(None)


def other_gains() -> list[dict[str, Any]]:
    """Try the families of the gallery's example, as that defines them."""
    matplotlib.use("Agg")
    example = runpy.run_path(str(DOCS / "examples/9_other_features.py"))
    return _gain_rows(example["families"])[1:]


def false_gains() -> list[dict[str, Any]]:
    rows, rng = [], np.random.default_rng(0)
    for name in ("hall", "colas"):
        cohort = public(name).cached()
        labels = [rng.permutation(diagnoses(name)) for _ in range(SHUFFLES)]
        claims = sum((added_value(cohort, y, progress=False)["low"] > 0).any() for y in labels)
        rows.append({"Cohort": NAMES[name], "Runs that claim a gain": f"{claims} of {SHUFFLES}"})
    return rows


def repeats() -> list[dict[str, Any]]:
    weeks, _ = public("azt1d").periods("7D")
    weeks = weeks[weeks.summary()["wear_percent"] >= LEAST_WEAR]
    person = pd.factorize(weeks.people)[0]
    rng = np.random.default_rng(0)
    halves = np.arange(person.max() + 1) % 2
    labels = [rng.permutation(halves)[person] for _ in range(SHUFFLES)]

    rows = []
    for name, cohort in {"Named": weeks, "Ignored": weeks.with_people(weeks.ids)}.items():
        cached = cohort.cached()
        runs = [added_value(cached, y, progress=False) for y in labels]
        claims = sum((run["low"] > 0).any() for run in runs)
        rows.append(
            {
                f"The {len(halves)} people of {len(weeks)} weeks": name,
                "AUC of mean and CV": f"{np.mean([run['score'].iloc[0] for run in runs]):.2f}",
                "AUC with all features": f"{np.mean([run['score'].iloc[-1] for run in runs]):.2f}",
                "Runs that claim a gain": f"{claims} of {SHUFFLES}",
            }
        )
    return rows


if __name__ == "__main__":
    for table in (
        *(overview, agreement, departures, confounders, wear_experiment),
        *(halves, days_needed, intervals, tolerances, sparse, choice),
        *(gains, other_gains, false_gains, repeats),
    ):
        publish(PAGE, table.__name__, table())
