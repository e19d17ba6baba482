"""Principal components of a standardised table."""

from numbers import Integral
from typing import Any

import numpy as np

from .._utils import check_number, fix_signs, keyword, varies, warn


def check_n_components(n_components: Any) -> None:
    """Require a share of the variance, or a count."""
    if isinstance(n_components, Integral):
        check_number("n_components", n_components, 1, whole=True)
    else:
        check_number("n_components", n_components, 0, 1, above=True)


def centre_and_scale(table: np.ndarray, standardize: bool) -> tuple[np.ndarray, ...]:
    """Return the table centred and scaled, with zeros for a constant column; its mean and scale."""
    mean, sd = table.mean(axis=0), table.std(axis=0, ddof=1)
    varying = varies(sd, mean)
    if not varying.any():
        raise ValueError(
            "Every column is constant, so there is no variance to explain. Add subjects who differ."
        )
    scale = np.where(varying & bool(standardize), sd, 1.0)
    return (table - mean) / scale * varying, mean, scale


def count_components(shares: np.ndarray, n_components: float) -> int:
    """Return a count as it is, and for a share of the variance the fewest that reach it."""
    if isinstance(n_components, Integral):
        return int(n_components)
    return int(np.searchsorted(np.cumsum(shares), n_components - 1e-12)) + 1


def leading_components(centred: np.ndarray, n_components: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the leading components in columns, and every component's share of the variance."""
    _, singular, rows = np.linalg.svd(centred, full_matrices=False)
    shares = singular**2 / (singular**2).sum()
    rank = int((singular > 1e-9 * singular[0]).sum())
    if not isinstance(n_components, Integral):
        n_components = min(count_components(shares, n_components), rank)
    elif n_components > len(shares):
        raise ValueError(
            f"{keyword('n_components', n_components)} is more than a table with "
            f"n_samples={len(centred)} and n_features={centred.shape[1]} has. Lower it."
        )
    elif n_components > rank:
        warn(f"The table has rank {rank}, so {rank} components were kept, not {n_components}.")
    return fix_signs(rows[: min(int(n_components), rank)].T), shares
