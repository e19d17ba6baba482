"""Pipelines for the measures on which different makes of sensor agree."""

from sklearn.pipeline import Pipeline, make_pipeline

from ..features import SMOOTH_PLA_MINUTES, DayAggregator, PLAFactor, WaveletSpectrum
from ..manifold import MeanEmbedding
from ..preprocessing import any_sensor_segmenter


def make_smooth_pla() -> Pipeline:
    """Build the smooth PLA index: a cohort in, one column out.

    It takes 5- and 15-minute sensors in one cohort, and gaps of up to two hours.

    Returns
    -------
    Pipeline
        ``DaySegmenter`` at 15 minutes, ``PLAFactor(smoothing=30)`` and ``DayAggregator``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import make_smooth_pla
    >>> make_smooth_pla().fit_transform(make_cohort(4, 3)).shape
    (4, 1)
    """
    return make_pipeline(
        any_sensor_segmenter(), PLAFactor(smoothing=SMOOTH_PLA_MINUTES), DayAggregator()
    )


def make_spectrum_map() -> Pipeline:
    """Build the spectrum map: a cohort in, two coordinates a subject out.

    It takes 5- and 15-minute sensors in one cohort, and gaps of up to two hours.

    Returns
    -------
    Pipeline
        ``DaySegmenter`` at 15 minutes, ``WaveletSpectrum`` and ``MeanEmbedding``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import make_spectrum_map
    >>> make_spectrum_map().fit_transform(make_cohort(4, 3)).shape
    (4, 2)
    """
    return make_pipeline(any_sensor_segmenter(), WaveletSpectrum(), MeanEmbedding())
