"""Cut-offs on one number that best separate ordered classes."""

from typing import Any

import numpy as np

from .._utils import keyed


def best_cutoffs(values: Any, ranks: Any) -> np.ndarray:
    """Find the cut-offs with the best balanced accuracy.

    Parameters
    ----------
    values : array-like of shape (n_samples,)
        One finite number a sample.
    ranks : array-like of int, shape (n_samples,)
        Each sample's class: 0 for the lowest, then 1 and so on.

    Returns
    -------
    ndarray of shape (n_classes - 1,)
        Rising cut-offs, each midway between two values. A value on a cut-off goes up.

    Examples
    --------
    >>> from sklearn_cgm.classification import best_cutoffs
    >>> best_cutoffs([18, 20, 24, 25, 31], [0, 0, 1, 1, 2])
    array([22., 28.])
    """
    distinct, place = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    ranks = np.asarray(keyed.by_row_of(ranks, values, "ranks"))
    sizes = np.bincount(ranks)
    cuts = np.concatenate([distinct[:1] - 1, (distinct[1:] + distinct[:-1]) / 2, distinct[-1:] + 1])
    # recall[c, j] is the share of class c that lies under cut j.
    recall = np.zeros((len(sizes), len(cuts)))
    np.add.at(recall, (ranks, place + 1), 1 / sizes[ranks])
    recall = recall.cumsum(axis=1)

    # Each cut-off adds its own gain to the accuracy; only their order ties them together.
    totals, best = [], np.zeros(len(cuts))
    for gain in recall[:-1] - recall[1:]:
        gain[[0, -1]] -= 1e-9  # of equal choices, prefer one that leaves no class out
        totals.append(best + gain)
        best = np.maximum.accumulate(totals[-1])
    chosen = [len(cuts) - 1]
    for total in reversed(totals):
        allowed = total[: chosen[-1] + 1]
        chosen.append(int((allowed >= allowed.max() - 1e-12).argmax()))
    return cuts[chosen[:0:-1]]
