"""The analyses of Aboufadel et al., Fabris et al. and Tale et al., as plain pipelines.

Tune them with ``set_params``.
"""

from typing import Any

from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from ..classification import PLAIndexClassifier
from ..decomposition import LassoSparsePCA
from ..features import GVIndices, MealFeatures, PLAFactor, WaveletSignature
from ..manifold import HausdorffEmbedding
from ..preprocessing import DaySegmenter, LaplacianEigenmapOutlierTrimmer


def make_pla_classes(fallback: Any = None) -> Pipeline:
    """Build the PLA classes of Aboufadel et al.: a cohort in, a class a subject out.

    Parameters
    ----------
    fallback : class, "most_frequent" or None, default=None
        As for :class:`~sklearn_cgm.PLAIndexClassifier`.

    Returns
    -------
    Pipeline
        ``DaySegmenter``, ``PLAFactor`` and ``PLAIndexClassifier``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import make_pla_classes
    >>> cohort = make_cohort()
    >>> sorted(set(make_pla_classes().fit(cohort).predict(cohort).tolist()))
    ['high', 'low', 'medium']
    """
    return make_pipeline(DaySegmenter(), PLAFactor(), PLAIndexClassifier(fallback=fallback))


def make_wavelet_map() -> Pipeline:
    """Build the wavelet map of Aboufadel et al.: a cohort in, two coordinates a subject out.

    Returns
    -------
    Pipeline
        ``DaySegmenter``, ``WaveletSignature``, ``LaplacianEigenmapOutlierTrimmer`` and
        ``HausdorffEmbedding``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import make_wavelet_map
    >>> make_wavelet_map().fit_transform(make_cohort()).shape
    (30, 2)
    """
    return make_pipeline(
        DaySegmenter(), WaveletSignature(), LaplacianEigenmapOutlierTrimmer(), HausdorffEmbedding()
    )


def make_sparse_indices() -> Pipeline:
    """Build the analysis of Fabris et al.: a cohort in, sparse scores of the 25 indices out.

    Returns
    -------
    Pipeline
        ``GVIndices``, ``SimpleImputer`` and ``LassoSparsePCA``, with pandas output so that the
        last knows the indices' names.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import make_sparse_indices
    >>> model = make_sparse_indices().fit(make_cohort())
    >>> len(model[-1].selected_features_) == model[-1].n_components_
    True
    """
    steps = (GVIndices(), SimpleImputer(keep_empty_features=True), LassoSparsePCA())
    return make_pipeline(*steps).set_output(transform="pandas")


def make_meal_pca() -> Pipeline:
    """Build the analysis of Tale et al.: a row a meal window in, principal components out.

    A sample is a window, so pass ``windows.stack()[0]``. Tale et al. analysed one person;
    ``range_difference`` is taken about the mean of all the training windows.

    Returns
    -------
    Pipeline
        ``MealFeatures`` with their ``fft="complex_variance"``, ``StandardScaler``, ``PCA``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort, meal_windows, rank_features
    >>> from sklearn_cgm.pipelines import make_meal_pca
    >>> windows = meal_windows(*make_cohort(1, 14, gaps=0, return_meals=True))
    >>> rank_features(make_meal_pca().fit(windows.stack()[0])).shape
    (7,)
    """
    return make_pipeline(MealFeatures(fft="complex_variance"), StandardScaler(), PCA())
