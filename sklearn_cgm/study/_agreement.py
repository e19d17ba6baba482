"""A sensor's agreement with its reference, with intervals that count people and not pairs."""

import numpy as np
import pandas as pd

from .._utils import (
    FEWEST_TO_RESAMPLE,
    INTERVAL_QUANTILES,
    N_RESAMPLES,
    format_names,
    resample_people,
)
from ..containers import number_people, warn_if_names_repeat
from ..metrics import (
    ZONES,
    check_pairs,
    clarke_zones,
    parkes_zones,
    percent_agreeing,
    relative_differences,
)

_LIMITS = (15, 20, 40)  # those that the makers' studies report
_GRIDS = {"clarke": clarke_zones, "parkes": parkes_zones}


def values_of_pairs(pairs: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the reference values and the sensor's from a table of pairs, once checked."""
    names = ("reference", "sensor")
    lacking = [name for name in names if name not in getattr(pairs, "columns", ())]
    if lacking:
        raise ValueError(
            f"The pairs have no column {format_names(lacking)}. Pass what pair_readings returns, "
            "or a DataFrame with its columns."
        )
    return check_pairs(pairs["reference"], pairs["sensor"], names)


def _people_of_pairs(pairs: pd.DataFrame) -> np.ndarray:
    """Return a number from 0 for each pair's person."""
    if "person" not in pairs and "id" not in pairs:
        raise ValueError("The pairs have no column 'id'. Add one, since intervals count people.")
    name = "person" if "person" in pairs else "id"
    if pairs[name].isna().any():
        raise ValueError(f"Some pairs have no '{name}'. Fill those in, or leave those pairs out.")
    codes, names = pd.factorize(pairs[name])
    if name == "id":
        warn_if_names_repeat(names, "a column 'person'")
    # By name, so that the order of the rows does not change the resamples.
    return number_people(names, sort=True)[codes]


def _measures_by_pair(reference: np.ndarray, sensor: np.ndarray) -> pd.DataFrame:
    """Return a column for each measure, whose mean over any pairs is that measure of them."""
    columns = {"bias": sensor - reference, "mard": relative_differences(reference, sensor)}
    for limit in _LIMITS:
        columns[f"within_{limit}"] = percent_agreeing(reference, sensor, limit)
    for grid, zones_of in _GRIDS.items():
        zones = zones_of(reference, sensor)
        for zone in ZONES:
            columns[f"{grid}_{zone.lower()}"] = np.where(zones == zone, 100.0, 0.0)
    return pd.DataFrame(columns)


def sensor_agreement(pairs: pd.DataFrame) -> pd.DataFrame:
    """Measure how well a sensor agrees with its reference, with 95% intervals.

    Every pair weighs the same. A person's pairs are alike, so the intervals come from 1,000
    resamples of people, and there are none with under five people.

    Parameters
    ----------
    pairs : DataFrame
        What :func:`pair_readings` returned, or any table of ``id``, ``reference`` and ``sensor``
        in mg/dL. A column ``person`` says whose each pair is, where the ids do not.

    Returns
    -------
    DataFrame
        A row a ``measure``, with its ``value``, ``low`` and ``high``. ``bias`` is the sensor less
        the reference, in mg/dL. The rest are percents: ``mard``; ``within_15``, ``within_20`` and
        ``within_40``; and each zone, from ``clarke_a`` to ``parkes_e``.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm.study import sensor_agreement
    >>> pairs = pd.DataFrame({"id": "ann", "reference": [100, 200], "sensor": [110, 140]})
    >>> sensor_agreement(pairs).set_index("measure")["value"][:3].to_dict()
    {'bias': -25.0, 'mard': 20.0, 'within_15': 50.0}
    """
    by_pair = _measures_by_pair(*values_of_pairs(pairs))
    people = _people_of_pairs(pairs)
    table = pd.DataFrame({"value": by_pair.mean(), "low": np.nan, "high": np.nan})

    sums = by_pair.groupby(people).sum().to_numpy()
    n_pairs = np.bincount(people)
    if len(n_pairs) >= FEWEST_TO_RESAMPLE:
        samples = resample_people(np.arange(len(n_pairs)), N_RESAMPLES, np.random.RandomState(0))
        resampled = [sums[drawn].sum(axis=0) / n_pairs[drawn].sum() for drawn in samples]
        table["low"], table["high"] = np.quantile(resampled, INTERVAL_QUANTILES, axis=0)
    return table.rename_axis("measure").reset_index()
