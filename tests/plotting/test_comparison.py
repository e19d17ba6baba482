"""The display of differences between groups."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from sklearn_cgm.plotting import ComparisonDisplay
from sklearn_cgm.study import compare_groups

TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 2)), columns=["a", r"$\b$"])
RESULTS = compare_groups(TABLE.assign(arm=["control", "_x", "y"] * 4), "arm")


def test_each_difference_is_drawn_with_its_interval_beside_its_name():
    display = ComparisonDisplay(RESULTS, [r"$\b$", "a"]).plot()
    display.figure_.canvas.draw()
    own = RESULTS[RESULTS["group"] == "y"]
    assert display.points_[1].get_xdata().tolist() == own["difference"].tolist()
    assert display.points_[1].get_ydata().round().tolist() == [1, 0]
    ends = [segment[:, 0] for segment in display.intervals_[1].get_segments()]
    np.testing.assert_array_equal(ends, own[["low", "high"]])
    assert [label.get_text() for label in display.ax_.get_yticklabels()] == [r"$\b$", "a"]
    assert [label.get_text() for label in display.ax_.get_legend().get_texts()] == ["_x", "y"]
    plt.close("all")


@pytest.mark.parametrize("bad", [{"outcomes": "mean"}, {"block": "night"}])
def test_what_the_results_lack_is_refused(bad):
    with pytest.raises(ValueError, match="There is no"):
        ComparisonDisplay(RESULTS, **bad).plot()
