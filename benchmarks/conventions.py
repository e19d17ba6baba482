"""How far the two conventions differ on the public cohorts.

Usage: python -m benchmarks.conventions [--write]
"""

from typing import Any

from sklearn_cgm.indices import SETS, compute_indices

from .common import NAMES, public, publish

LOWS = {"ep_hypo_lv1_total": "Lows", "ep_hypo_lv2_total": "Level 2 lows"}


def compared(name: str) -> dict[str, Any]:
    ours, iglus = (compute_indices(public(name), "all", convention=c) for c in ("time", "iglu"))
    change = (ours - iglus).abs()
    moved = (change[list(SETS["fabris"])] > 1e-9).any(axis=1)
    return {
        "Cohort": NAMES[name],
        "Records whose 25 indices move": f"{moved.sum()} of {len(moved)}",
        "Most in `mean`": f"{change['mean'].max():.1f} mg/dL",
        "Most in `time_in_range`": f"{change['time_in_range'].max():.1f} points",
        **{
            f"{shown}: time, iglu": f"{ours[total].sum():,.0f}, {iglus[total].sum():,.0f}"
            for total, shown in LOWS.items()
        },
    }


if __name__ == "__main__":
    publish("indices.md", "conventions", [compared(name) for name in NAMES])
