"""Cut-offs on one number that separate ordered classes: those given, and the best ones."""

from typing import Any

import numpy as np

from .._utils import check_option, keyed

# The classes of Aboufadel et al. are for whole numbers: up to 22, 23 to 25, and from 26. An index
# is a mean over days, so the cut-offs lie halfway between.
_PAPER_CUTOFFS = (22.5, 25.5)

# Taken off the gain of a cut-off that lies beyond all values. Of choices that are equally good,
# one that leaves no class out then wins. It is far less than one sample adds to a recall.
_OUTER_CUTOFF_PENALTY = 1e-9

# Total gains that differ by less are equal but for rounding. It must stay under that penalty.
_TIED_GAIN = 1e-12


def _are_rising_numbers(cutoffs: np.ndarray) -> bool:
    """Tell whether an array is a list of one or more finite numbers, each above the last."""
    if cutoffs.ndim != 1 or cutoffs.size == 0 or cutoffs.dtype.kind not in "iuf":
        return False
    return bool(np.isfinite(cutoffs).all() and (np.diff(cutoffs) > 0).all())


def fixed_cutoffs(thresholds: Any, labels: Any) -> np.ndarray:
    """Check these parameters of `PLAIndexClassifier`, and return the cut-offs that they set.

    Both ``"paper"`` and ``"auto"`` give the paper's: "auto" falls back on them without labels.
    """
    if isinstance(thresholds, str):
        check_option("thresholds", thresholds, ("auto", "paper"))
        cutoffs = np.asarray(_PAPER_CUTOFFS)
    else:
        cutoffs = np.asarray(thresholds)
    if not _are_rising_numbers(cutoffs):
        raise ValueError(
            f"thresholds must be 'auto', 'paper' or a tuple of rising numbers; got {thresholds!r}."
        )

    n_classes = len(cutoffs) + 1
    are_distinct = np.ndim(labels) == 1 and len(set(labels)) == len(labels)
    if not are_distinct or len(labels) != n_classes:
        raise ValueError(
            f"labels must name {n_classes} different classes for {len(cutoffs)} thresholds; "
            f"got {labels!r}."
        )
    return cutoffs.astype(float)


def _candidates_and_shares(values: np.ndarray, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return every cut-off worth trying, and the share of each class that lies under each.

    There is a candidate midway between each two neighbouring values, and one beyond each end. The
    shares have a row a class and a column a candidate.
    """
    distinct, value_number = np.unique(values, return_inverse=True)
    midpoints = (distinct[1:] + distinct[:-1]) / 2
    candidates = np.concatenate([distinct[:1] - 1, midpoints, distinct[-1:] + 1])

    # A sample is entered at the first candidate above it. The running sum carries it to the rest.
    class_sizes = np.bincount(ranks)
    shares = np.zeros((len(class_sizes), len(candidates)))
    np.add.at(shares, (ranks, value_number + 1), 1 / class_sizes[ranks])
    return candidates, shares.cumsum(axis=1)


def _best_rising_choice(gains: np.ndarray) -> list[int]:
    """Choose a column in each row, never left of the one above, for the greatest total gain.

    This is dynamic programming. Going down the rows, the best total with a row's choice at some
    column is its gain there, plus the best total of the rows above at or left of that column.
    The choices are then read off from the last row up. Of equal totals, the leftmost wins.
    """
    n_columns = gains.shape[1]
    totals = []
    best_above = np.zeros(n_columns)
    for gain in gains:
        total = best_above + gain
        totals.append(total)
        best_above = np.maximum.accumulate(total)

    choices = []
    column = n_columns - 1
    for total in reversed(totals):
        allowed = total[: column + 1]
        is_best = allowed >= allowed.max() - _TIED_GAIN
        column = int(is_best.argmax())
        choices.append(column)
    return choices[::-1]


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
    numbers = np.asarray(values, dtype=float)
    ranks = np.asarray(keyed.by_row_of(ranks, values, "ranks"))
    candidates, share_under = _candidates_and_shares(numbers, ranks)

    # Balanced accuracy is the mean of the classes' recalls. A class's recall is its share under
    # the cut-off above it, less its share under the one below. So the cut-off between classes k and
    # k + 1 adds share_under[k] - share_under[k + 1] to the sum of recalls, wherever the others lie.
    # Only their order ties the cut-offs together.
    gains = share_under[:-1] - share_under[1:]
    if len(gains) == 0:
        return np.empty(0)  # one class needs no cut-off
    gains[:, [0, -1]] -= _OUTER_CUTOFF_PENALTY
    return candidates[_best_rising_choice(gains)]
