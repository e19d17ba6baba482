"""Principal components of a standardised table."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .._utils import check_number, fix_signs, keyword, varies, warn

# Shares of the variance that add up to what is asked for may fall short of it by so much, through
# rounding. Without this margin, even all the components might not reach a share of 1.
_SHARE_MARGIN = 1e-12

# As a share of the largest singular value. A smaller one is rounding error, and adds no rank.
_MIN_SINGULAR_VALUE = 1e-9


class ScaledTable(NamedTuple):
    """A table that is ready for PCA, and what each column was centred by and divided by."""

    table: np.ndarray
    mean: np.ndarray
    scale: np.ndarray


def check_n_components(n_components: Any) -> None:
    """Require a share of the variance, or a count."""
    if isinstance(n_components, Integral):
        check_number("n_components", n_components, 1, whole=True)
    else:
        check_number("n_components", n_components, 0, 1, above=True)


def centre_and_scale(table: np.ndarray, standardize: bool) -> ScaledTable:
    """Centre the columns and, if asked, divide them by their sample SD. Constant ones become 0."""
    mean = table.mean(axis=0)
    sd = table.std(axis=0, ddof=1)
    varying = varies(sd, mean)
    if not varying.any():
        raise ValueError(
            "Every column is constant, so there is no variance to explain. Add subjects who differ."
        )
    scale = np.where(varying, sd, 1.0) if standardize else np.ones_like(sd)
    # Centring may leave rounding error in a constant column, which must not count as variance.
    weight = np.where(varying, 1.0, 0.0)
    return ScaledTable((table - mean) / scale * weight, mean, scale)


def count_components(shares: np.ndarray, n_components: float) -> int:
    """Return the number of components that `n_components` asks for.

    A whole number is that number. For a share of the variance, it is the fewest that reach it,
    given each component's own share.
    """
    if isinstance(n_components, Integral):
        return int(n_components)
    last_needed = np.searchsorted(np.cumsum(shares), n_components - _SHARE_MARGIN)
    return int(last_needed) + 1


def leading_components(centred: np.ndarray, n_components: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the leading components in columns, and every component's share of the variance.

    No more components are kept than the table's rank, since the rest are rounding error.
    """
    _, singular_values, components = np.linalg.svd(centred, full_matrices=False)
    squares = singular_values**2
    shares = squares / squares.sum()
    rank = int((singular_values > _MIN_SINGULAR_VALUE * singular_values[0]).sum())

    if isinstance(n_components, Integral):
        if n_components > len(shares):
            raise ValueError(
                f"{keyword('n_components', n_components)} is more than a table with "
                f"n_samples={len(centred)} and n_features={centred.shape[1]} has. Lower it."
            )
        if n_components > rank:
            warn(f"The table has rank {rank}, so {rank} components were kept, not {n_components}.")
    n_kept = min(count_components(shares, n_components), rank)
    return fix_signs(components[:n_kept].T), shares
