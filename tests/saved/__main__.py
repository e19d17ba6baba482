"""Add to the snapshot of the interface, and save the current format if it has no fixture yet.

Run it with the oldest supported dependencies: newer NumPy reads their pickles, but not the reverse.
"""

import joblib
import numpy as np
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm._utils.saving import FORMAT

from . import FOLDER, interface, outputs


def objects():
    """Each thing to save, with the name of its input. The data are simulated."""
    cohort, meals = cgm.make_cohort(8, 4, gaps=0, return_meals=True)
    days = cgm.DaySegmenter().fit_transform(cohort)
    data = {
        "cohort": cohort,
        "zoned": cgm.Cohort({"a": cohort[0][:50].tz_localize("Asia/Kolkata")}),
        "days": days,
        "factors": cgm.PLAFactor().fit_transform(days),
        "signatures": cgm.WaveletSignature().fit_transform(days),
        "windows": cgm.meal_windows(cohort, meals),
        "table": cgm.GVIndices().fit_transform(cohort),
        "named": cohort[:2].with_people(["p", "p"]).select(first="1h"),
        "new": cgm.make_cohort(3, 4, gaps=0, random_state=1),
    }
    steps = [
        (cgm.DaySegmenter(), "cohort"),
        (cgm.GVIndices("all"), "cohort"),
        (cgm.PLAFactor(), "days"),
        (cgm.WaveletSignature(), "days"),
        (cgm.PLAIndexClassifier(fallback="most_frequent"), "factors"),
        (cgm.LaplacianEigenmapOutlierTrimmer(), "signatures"),
        (cgm.HausdorffEmbedding(), "signatures"),
        (cgm.DayAggregator(["mean", "sd"]), "signatures"),
        (cgm.LassoSparsePCA(), "table"),
        (cgm.MealFeatures(), "windows"),
        (cgm.WindowShape(), "windows"),
        (cgm.WaveletSpectrum(), "days"),
        (cgm.MeanEmbedding(), "signatures"),
        (cgm.MealResponse(), "windows"),
        (cgm.ReadingCleaner(warm_up="1h"), "zoned"),
        (cgm.EachDay(cgm.GVIndices("mag")), "days"),
    ]
    saved = {name: (thing, None) for name, thing in data.items()}
    saved |= {type(step).__name__: (step.fit(data[X]), X) for step, X in steps}
    labels = np.arange(8) % 2
    for model in (cgm.AnchoredClassifier(), cgm.AnchoredRegressor()):
        saved[type(model).__name__] = (model.fit(data["table"], labels), "table")
    study = cgm.make_cohort(10, 2, gaps=0)
    predictor = cgm.pipelines.fit_predictor(study, cgm.indices.mage(study)).predictor
    saved["predictor"] = (predictor, "new")
    saved["PersonKFold"] = (cgm.model_selection.PersonKFold(2), "cohort")
    facts = {subject: {"age": 30 + n, "sex": "fm"[n % 2]} for n, subject in enumerate(cohort.ids)}
    saved["with facts"] = ((cohort, facts), None)
    step = cgm.pipelines.WithCovariates(cgm.GVIndices("mean")).fit((cohort, facts))
    saved["WithCovariates"] = (step, "with facts")
    pipeline = make_pipeline(cgm.DaySegmenter(), cgm.WaveletSignature(), cgm.HausdorffEmbedding())
    for model in (pipeline.set_output(transform="pandas"), cgm.pipelines.CohortAnalysis()):
        saved[type(model).__name__] = (model.fit(cohort), "new")
    return saved


snapshot, fixture = FOLDER / "interface.txt", FOLDER / f"format_{FORMAT}.joblib"
known = set(snapshot.read_text().splitlines()) if snapshot.exists() else set()
snapshot.write_text("".join(f"{line}\n" for line in sorted(known | interface())))
if not fixture.exists():
    saved = objects()
    joblib.dump(saved, fixture, compress=("xz", 9), protocol=4)
    expected = {
        f"{name}.{part}": values
        for name, (thing, X) in saved.items()
        for part, values in outputs(thing, saved[X][0] if X else None).items()
    }
    np.savez_compressed(fixture.with_suffix(".npz"), **expected)
