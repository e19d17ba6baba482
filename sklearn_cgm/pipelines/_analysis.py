"""Both papers' analyses in one object: what the command fits and saves."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils import Bunch
from sklearn.utils.validation import check_is_fitted

from .._base import Transformer, check_parameters
from .._utils import argument_error, capture_warnings, id_index, is_constant, ragged
from ..classification import PLAIndexClassifier, apply_levels, fit_levels, level_statistics
from ..containers import Cohort, as_cohort
from ..decomposition import LassoSparsePCA
from ..features import SMOOTHING, GVIndices, PLAFactor, WaveletSignature, WaveletSpectrum
from ..manifold import HausdorffEmbedding, MeanEmbedding
from ..preprocessing import (
    DaySegmenter,
    LaplacianEigenmapOutlierTrimmer,
    ReadingCleaner,
    any_sensor_segmenter,
    trim_outliers,
)

STEPS = {
    "segmenter": DaySegmenter,
    "pla": PLAFactor,
    "classifier": PLAIndexClassifier,
    "signature": WaveletSignature,
    "trimmer": LaplacianEigenmapOutlierTrimmer,
    "embedding": HausdorffEmbedding,
    "indices": GVIndices,
    "sparse_pca": LassoSparsePCA,
}


_OF_THE_RECORD = ("readings", "span_days", "wear_percent", "short_record")


class CohortAnalysis(Transformer):
    """Run both papers' analyses together, with the smooth PLA index and the spectrum map.

    This is the command's ``model.joblib``. Unlike a pipeline, it gives what it can of a cohort
    that is too small for the map, the levels or the sparse PCA, and says what needs more.
    ``transform`` gives a DataFrame with the rows of ``subjects.csv``.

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
        What the training cohort was too small for.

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
        steps = {}
        for name, kind in STEPS.items():
            given = getattr(self, name)
            if not isinstance(given, kind | None):
                raise argument_error(name, f"be a {kind.__name__} or None", given)
            step = steps[name] = kind() if given is None else clone(given)
            if hasattr(step, "set_output"):
                step.set_output(transform="default")
            check_parameters(step)
        if not isinstance(self.cleaner, ReadingCleaner | None):
            raise argument_error("cleaner", "be a ReadingCleaner or None", self.cleaner)
        if self.cleaner is not None:
            check_parameters(self.cleaner)
        if steps["indices"].per_day:
            raise ValueError("indices must give a row a subject. Pass per_day=False.")
        across = {
            "any_sensor": any_sensor_segmenter(steps["segmenter"].day_start),
            "smooth_pla": PLAFactor(smoothing=SMOOTHING),
            "spectrum": WaveletSpectrum(),
            "spectrum_map": MeanEmbedding(),
        }
        return steps | {name: step.set_output(transform="default") for name, step in across.items()}

    def _describe(self, cohort: Cohort, steps: dict[str, Any], method: str) -> Bunch:
        """Run the steps that treat each subject alone."""

        def run(name: str, X: Any) -> Any:
            return getattr(steps[name], method)(X)

        days = run("segmenter", cohort)
        signatures = run("signature", days)
        trimmer = steps["trimmer"].fit(signatures) if "fit" in method else steps["trimmer"]
        trimmed = trim_outliers(signatures, **trimmer.get_params())
        indices = run("indices", cohort)
        across = {}
        if "any_sensor" in steps:  # a model of format 1 lacks these, and keeps its columns
            with capture_warnings():  # the table shows who has no such day
                coarse = run("any_sensor", cohort)
            across = {
                "coarse_days": coarse,
                "smooth_factors": run("smooth_pla", coarse),
                "spectra": run("spectrum", coarse),
            }
        return Bunch(
            **across,
            cohort=cohort,
            days=days,
            factors=run("pla", days),
            signatures=signatures,
            trimmed=trimmed,
            kept=signatures.filter(~trimmed),
            indices=pd.DataFrame(
                indices, id_index(cohort.ids), steps["indices"].get_feature_names_out()
            ),
        )

    def _fit_cohort_steps(self, found: Bunch, steps: dict[str, Any]) -> None:
        has_days = found.days.n_days > 0
        self.unmet_, self.levels_ = [], None
        # With no day at all, the classifier still checks and keeps its cut-offs.
        steps["classifier"].fit(found.factors[has_days] if has_days.any() else [[20.0]])
        if has_days.sum() >= 3:
            self.levels_ = list(fit_levels(level_statistics(found.kept)))
        else:
            self.unmet_.append("Wavelet levels need at least 3 subjects with a complete day.")
        least = max(steps["embedding"].n_neighbors, steps["embedding"].n_components) + 1
        if has_days.sum() >= least:
            steps["embedding"].fit(found.kept)
        else:
            del steps["embedding"]
            self.unmet_.append(f"The map needs at least {least} subjects with a complete day.")
        table = found.indices.dropna(how="all")
        table = table.fillna(table.mean()).fillna(0.0)
        if len(table) >= 3 and not is_constant(table.to_numpy()):
            steps["sparse_pca"].fit(table)
        else:
            del steps["sparse_pca"]
            self.unmet_.append("Choosing indices needs at least 3 subjects who differ.")
        if np.count_nonzero(found.spectra.n_days) >= 3:
            steps["spectrum_map"].fit(found.spectra)
        else:
            del steps["spectrum_map"]
            self.unmet_.append("The spectrum map needs at least 3 subjects with a day 80% covered.")
        self.steps_ = steps

    def _tabulate(self, found: Bunch, places: np.ndarray | None = None) -> Bunch:
        steps, n = self.steps_, len(found.cohort)
        has_days = found.days.n_days > 0
        classes, levels = np.full((2, n), None)
        if has_days.any():
            classes[has_days] = steps["classifier"].predict(found.factors[has_days])
        if self.levels_ is not None:
            levels = apply_levels(level_statistics(found.kept), *self.levels_)
        if places is None:
            fitted = "embedding" in steps
            places = steps["embedding"].transform(found.kept) if fitted else np.full((n, 2), np.nan)
        record = found.cohort.summary()
        columns = {
            "days": found.days.n_days,
            "pla_index": ragged.mean(found.factors.values[:, 0], found.factors.offsets),
            "pla_class": classes,
            "wavelet_level": levels,
            **{f"map_{axis + 1}": column for axis, column in enumerate(places.T)},
            **{name: column.to_numpy() for name, column in found.indices.items()},
            **{name: record[name].to_numpy() for name in _OF_THE_RECORD},
        }
        if "spectra" in found:
            smooth, fitted = found.smooth_factors, "spectrum_map" in steps
            places = (
                steps["spectrum_map"].transform(found.spectra)
                if fitted
                else np.full((n, 2), np.nan)
            )
            columns["smooth_pla_index"] = ragged.mean(smooth.values[:, 0], smooth.offsets)
            columns |= {"spectrum_1": places[:, 0], "spectrum_2": places[:, 1]}
        found.subjects = pd.DataFrame(columns, record.index)
        found.day_table = found.signatures.to_frame().assign(trimmed=found.trimmed)
        found.day_table.insert(0, "pla_factor", found.factors.values[:, 0].astype(int))
        return found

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
            False says that they come from :meth:`clean`, and must not lose a second warm-up.

        Returns
        -------
        Bunch
            As from :meth:`analyse`.
        """
        self._check_params()
        cohort = self._check_input(X, reset=True)
        return self._fit_analyse(self.clean(cohort) if clean else cohort)

    def _fit_analyse(self, cohort: Cohort) -> Bunch:
        self.__dict__.pop("steps_", None)
        steps = self._check_params()
        found = self._describe(cohort, steps, "fit_transform")
        self._fit_cohort_steps(found, steps)
        return self._tabulate(found, getattr(steps.get("embedding"), "embedding_", None))

    def _fit(self, data: Cohort) -> None:
        self._fit_analyse(self.clean(data))

    def _transform(self, data: Cohort) -> pd.DataFrame:
        return self.analyse(data).subjects

    def _names_out(self, names_in: list[str]) -> list[str]:
        with capture_warnings():
            return list(self._transform(Cohort([[]])))

    def analyse(self, X: Any, *, clean: bool = True) -> Bunch:
        """Apply the fitted analysis to any subjects, refitting nothing.

        Parameters
        ----------
        X : Cohort
            The subjects.
        clean : bool, default=True
            False says that they come from :meth:`clean`, and must not lose a second warm-up.

        Returns
        -------
        Bunch
            The tables ``subjects``, ``day_table`` and ``indices``; the ``cohort``; the ``DaySets``
            ``days``, ``factors``, ``signatures``, ``kept``, ``coarse_days``, ``smooth_factors``
            and ``spectra``; and ``trimmed``, a mask of days.
        """
        cohort = self._check_input(X, reset=False)
        cohort = self.clean(cohort) if clean else cohort
        return self._tabulate(self._describe(cohort, self.steps_, "transform"))

    def selected_indices(self) -> pd.DataFrame:
        """Return the sparse PCA's choice, as in ``selected_indices.csv``.

        Returns
        -------
        DataFrame
            ``component``, ``index``, ``loading``, and the ``variance_share`` of the component.
        """
        check_is_fitted(self)
        rows = []
        if (pca := self.steps_.get("sparse_pca")) is not None:
            shares, names = pca.explained_variance_ratio_, pca.feature_names_in_
            rows = [
                (component + 1, names[i], pca.components_[component, i], shares[component])
                for component, i in np.argwhere(pca.components_)
            ]
        return pd.DataFrame(rows, columns=["component", "index", "loading", "variance_share"])
