"""The analyses of Aboufadel et al. and Fabris et al. in one estimator, which the command saves.

It works in three stages. It computes each subject's own features (``_subject_features``), fits
the steps that learn from the cohort as a whole (here), and builds tables (``_analysis_tables``).
"""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils import Bunch
from sklearn.utils.validation import check_is_fitted

from .._base import Transformer, check_parameters
from .._utils import argument_error, capture_warnings, is_constant
from ..classification import PLAIndexClassifier, fit_levels, level_statistics
from ..containers import Cohort, DaySets, as_cohort
from ..decomposition import LassoSparsePCA
from ..features import SMOOTH_PLA_MINUTES, GVIndices, PLAFactor, WaveletSignature, WaveletSpectrum
from ..manifold import HausdorffEmbedding, MeanEmbedding
from ..preprocessing import (
    DaySegmenter,
    LaplacianEigenmapOutlierTrimmer,
    ReadingCleaner,
    any_sensor_segmenter,
)
from ._analysis_tables import day_table, subject_table
from ._subject_features import SubjectFeatures, compute_subject_features

# The steps that a user may replace: each one's parameter, and the class that it must be of.
ANALYSIS_STEPS = {
    "segmenter": DaySegmenter,
    "pla": PLAFactor,
    "classifier": PLAIndexClassifier,
    "signature": WaveletSignature,
    "trimmer": LaplacianEigenmapOutlierTrimmer,
    "embedding": HausdorffEmbedding,
    "indices": GVIndices,
    "sparse_pca": LassoSparsePCA,
}

# The fewest subjects that can be cut into thirds, or that can span two axes once centred.
_MIN_SUBJECTS = 3
# One subject with one day's PLA factor, of any plausible size, for a cohort that has no day.
_PLACEHOLDER_FACTORS = [[20.0]]


class CohortAnalysis(Transformer):
    """Run both papers' analyses together, with the smooth PLA index and the spectrum map.

    This is the command's ``model.joblib``. Unlike a pipeline, it gives what it can of a cohort
    that is too small for the map, the levels or the sparse PCA, and says what needs more.
    ``transform`` gives the rows of ``subjects.csv``, but not the consensus indices at its end.

    Parameters
    ----------
    segmenter, pla, classifier, signature : estimators, optional
        A :class:`~sklearn_cgm.DaySegmenter`, :class:`~sklearn_cgm.PLAFactor`,
        :class:`~sklearn_cgm.PLAIndexClassifier` and :class:`~sklearn_cgm.WaveletSignature`, where
        their defaults will not do.
    trimmer, embedding, indices, sparse_pca : estimators, optional
        Likewise a :class:`~sklearn_cgm.LaplacianEigenmapOutlierTrimmer`,
        :class:`~sklearn_cgm.HausdorffEmbedding`, :class:`~sklearn_cgm.GVIndices` and
        :class:`~sklearn_cgm.LassoSparsePCA`.
    cleaner : ReadingCleaner, optional
        What cleans the readings first. By default nothing does.

    Attributes
    ----------
    steps_ : dict
        The fitted steps, by parameter name. One that the cohort could not fit is missing.
    levels_ : list of ndarray, or None
        The weights and cut-offs of the wavelet levels.
    unmet_ : list of str
        A sentence for each step that the training cohort was too small for.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import CohortAnalysis
    >>> model = CohortAnalysis().fit(make_cohort())
    >>> list(model.transform(make_cohort(2, random_state=1)))[:6]
    ['days', 'pla_index', 'pla_class', 'wavelet_level', 'map_1', 'map_2']
    """

    _takes = ("cohort",)

    def __init__(
        self,
        segmenter: Any = None,
        pla: Any = None,
        classifier: Any = None,
        signature: Any = None,
        trimmer: Any = None,
        embedding: Any = None,
        indices: Any = None,
        sparse_pca: Any = None,
        cleaner: Any = None,
    ) -> None:
        self.segmenter = segmenter
        self.pla = pla
        self.classifier = classifier
        self.signature = signature
        self.trimmer = trimmer
        self.embedding = embedding
        self.indices = indices
        self.sparse_pca = sparse_pca
        self.cleaner = cleaner

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "steps_")

    def _check_params(self) -> dict[str, Any]:
        """Return unfitted steps, checked even where the cohort will be too small to fit them."""
        steps = {name: self._unfitted_step(name) for name in ANALYSIS_STEPS}
        if not isinstance(self.cleaner, ReadingCleaner | None):
            raise argument_error("cleaner", "be a ReadingCleaner or None", self.cleaner)
        if self.cleaner is not None:
            check_parameters(self.cleaner)
        if steps["indices"].per_day:
            raise ValueError("indices must give a row a subject. Pass per_day=False.")

        # The measures that hold across sensors have fixed settings, but for the start of the day.
        coarse_steps = {
            "any_sensor": any_sensor_segmenter(steps["segmenter"].day_start),
            "smooth_pla": PLAFactor(smoothing=SMOOTH_PLA_MINUTES),
            "spectrum": WaveletSpectrum(),
            "spectrum_map": MeanEmbedding(),
        }
        for name, step in coarse_steps.items():
            steps[name] = step.set_output(transform="default")
        return steps

    def _unfitted_step(self, name: str) -> Any:
        """Return a checked copy of the step in the parameter `name`, or else the default one."""
        step_class = ANALYSIS_STEPS[name]
        given = getattr(self, name)
        if not isinstance(given, step_class | None):
            raise argument_error(name, f"be a {step_class.__name__} or None", given)
        step = step_class() if given is None else clone(given)
        if hasattr(step, "set_output"):
            # The later stages need arrays, even where the user has asked scikit-learn for tables.
            step.set_output(transform="default")
        check_parameters(step)
        return step

    def _fit_cohort_steps(self, features: SubjectFeatures, steps: dict[str, Any]) -> None:
        """Fit the steps that learn from the cohort as a whole.

        One that the cohort is too small for is removed from `steps`, and ``unmet_`` says why.
        """
        self.unmet_: list[str] = []
        self.levels_: list[np.ndarray] | None = None
        self._fit_classifier(features, steps)
        self._fit_levels(features)
        self._fit_wavelet_map(features, steps)
        self._fit_sparse_pca(features.indices, steps)
        assert features.coarse is not None  # only a model loaded from format 1 has none
        self._fit_spectrum_map(features.coarse.spectra, steps)

    def _fit_classifier(self, features: SubjectFeatures, steps: dict[str, Any]) -> None:
        if features.has_days.any():
            steps["classifier"].fit(features.factors[features.has_days])
        else:
            # Its cut-offs are not learnt from the data, so it can still classify later subjects.
            steps["classifier"].fit(_PLACEHOLDER_FACTORS)

    def _fit_levels(self, features: SubjectFeatures) -> None:
        if features.has_days.sum() >= _MIN_SUBJECTS:
            self.levels_ = list(fit_levels(level_statistics(features.kept)))
        else:
            self.unmet_.append(
                f"Wavelet levels need at least {_MIN_SUBJECTS} subjects with a complete day."
            )

    def _fit_wavelet_map(self, features: SubjectFeatures, steps: dict[str, Any]) -> None:
        embedding = steps["embedding"]
        n_needed = max(embedding.n_neighbors, embedding.n_components) + 1
        if features.has_days.sum() >= n_needed:
            embedding.fit(features.kept)
        else:
            del steps["embedding"]
            self.unmet_.append(f"The map needs at least {n_needed} subjects with a complete day.")

    def _fit_sparse_pca(self, indices: pd.DataFrame, steps: dict[str, Any]) -> None:
        # The PCA takes no NaN. A missing index gets the cohort's mean, or 0 if nobody has it.
        table = indices.dropna(how="all")
        table = table.fillna(table.mean()).fillna(0.0)
        if len(table) >= _MIN_SUBJECTS and not is_constant(table.to_numpy()):
            steps["sparse_pca"].fit(table)
        else:
            del steps["sparse_pca"]
            self.unmet_.append(
                f"Choosing indices needs at least {_MIN_SUBJECTS} subjects who differ."
            )

    def _fit_spectrum_map(self, spectra: DaySets, steps: dict[str, Any]) -> None:
        if np.count_nonzero(spectra.n_days) >= _MIN_SUBJECTS:
            steps["spectrum_map"].fit(spectra)
        else:
            del steps["spectrum_map"]
            self.unmet_.append(
                f"The spectrum map needs at least {_MIN_SUBJECTS} subjects with a day 80% covered."
            )

    def _results(self, features: SubjectFeatures, map_places: np.ndarray | None = None) -> Bunch:
        """Return the Bunch that `analyse` describes: the features, and the tables made of them."""
        summary = features.cohort.summary()
        results = Bunch(summary=summary)
        if features.coarse is not None:
            results.update(
                coarse_days=features.coarse.days,
                smooth_factors=features.coarse.smooth_factors,
                spectra=features.coarse.spectra,
            )
        results.update(
            cohort=features.cohort,
            days=features.days,
            factors=features.factors,
            signatures=features.signatures,
            trimmed=features.trimmed,
            kept=features.kept,
            indices=features.indices,
            subjects=subject_table(features, summary, self.steps_, self.levels_, map_places),
            day_table=day_table(features),
        )
        return results

    def clean(self, X: Any) -> Cohort:
        """Return the readings as the analysis sees them. This needs no fitting.

        Parameters
        ----------
        X : Cohort
            The subjects.

        Returns
        -------
        Cohort
            The same, after any `cleaner`.
        """
        cohort = as_cohort(X)
        return cohort if self.cleaner is None else clone(self.cleaner).fit_transform(cohort)

    def fit_analyse(self, X: Any, *, clean: bool = True) -> Bunch:
        """Fit on a cohort, and return all that was found in it.

        Parameters
        ----------
        X : Cohort
            The subjects.
        clean : bool, default=True
            Pass False if they come from :meth:`clean`. Cleaning twice would drop a second warm-up.

        Returns
        -------
        Bunch
            As from :meth:`analyse`.
        """
        self._check_params()
        cohort = self._check_input(X, reset=True)
        return self._fit_analyse(self.clean(cohort) if clean else cohort)

    def _fit_analyse(self, cohort: Cohort) -> Bunch:
        """Fit on a cohort that has been checked and cleaned, and return the results for it."""
        # If this fit fails, the analysis must not pass for fitted with the steps of an earlier one.
        self.__dict__.pop("steps_", None)
        steps = self._check_params()
        features = compute_subject_features(cohort, steps, fit=True)
        self._fit_cohort_steps(features, steps)
        self.steps_ = steps
        # Fitting the map has placed these subjects, which saves computing their distances again.
        map_places = steps["embedding"].embedding_ if "embedding" in steps else None
        return self._results(features, map_places)

    def _fit(self, data: Cohort) -> None:
        self._fit_analyse(self.clean(data))

    def _transform(self, data: Cohort) -> pd.DataFrame:
        return self.analyse(data).subjects

    def _names_out(self, names_in: list[str]) -> list[str]:
        # The columns depend on the steps, so read them off the table of one empty record.
        with capture_warnings():
            return list(self._transform(Cohort([[]])))

    def analyse(self, X: Any, *, clean: bool = True) -> Bunch:
        """Apply the fitted analysis to any subjects, refitting nothing.

        Parameters
        ----------
        X : Cohort
            The subjects.
        clean : bool, default=True
            Pass False if they come from :meth:`clean`. Cleaning twice would drop a second warm-up.

        Returns
        -------
        Bunch
            The tables ``subjects``, ``day_table`` and ``indices``; the ``cohort`` and its
            ``summary``; the ``DaySets`` ``days``, ``factors``, ``signatures``, ``kept``,
            ``coarse_days``, ``smooth_factors`` and ``spectra``; and ``trimmed``, a mask of days.
        """
        cohort = self._check_input(X, reset=False)
        if clean:
            cohort = self.clean(cohort)
        return self._results(compute_subject_features(cohort, self.steps_, fit=False))

    def selected_indices(self) -> pd.DataFrame:
        """Return the sparse PCA's choice, as in ``selected_indices.csv``.

        Returns
        -------
        DataFrame
            ``component``, ``index``, ``loading``, and the ``variance_share`` of the component.
        """
        check_is_fitted(self)
        rows = []
        pca = self.steps_.get("sparse_pca")
        if pca is not None:
            for component, column in np.argwhere(pca.components_):
                name = pca.feature_names_in_[column]
                loading = pca.components_[component, column]
                variance_share = pca.explained_variance_ratio_[component]
                rows.append((component + 1, name, loading, variance_share))
        return pd.DataFrame(rows, columns=["component", "index", "loading", "variance_share"])
