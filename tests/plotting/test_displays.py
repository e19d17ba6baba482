import numpy as np
import pytest
from matplotlib.figure import Figure

from sklearn_cgm import make_cohort, meal_windows, plotting
from sklearn_cgm.pipelines import make_sparse_indices, make_wavelet_map

from .. import literal
from ..helpers import trace, walk


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize(("units", "scale"), [("mg/dL", 1), ("mmol/L", 18)])
def test_a_day_and_its_pla(ax, units, scale):
    day = walk(288)
    display = plotting.PLADisplay.from_day(day, ax=ax, units=units)
    breaks = np.array(literal.pla_breakpoints(day))
    np.testing.assert_allclose(display.pla_line_.get_data(), [breaks / 12, day[breaks] / scale])
    np.testing.assert_allclose(display.line_.get_ydata(), day / scale)
    assert (display.ax_, ax.get_ylabel()) == (ax, f"Glucose ({units})")


@pytest.mark.parametrize(("units", "scale"), [("mg/dL", 1), ("mmol/L", 18)])
def test_the_profile_is_drawn_in_the_unit_of_its_axis(ax, units, scale):
    readings = trace(np.repeat([90, 108, 126, 144, 162], 288))
    display = plotting.AGPDisplay.from_readings(readings, ax=ax, units=units)
    np.testing.assert_allclose(display.median_line_.get_ydata(), 126 / scale)
    for band, edges in zip(display.bands_, ([90, 162], [108, 144]), strict=True):
        np.testing.assert_allclose(np.unique(band.get_paths()[0].vertices[:, 1]) * scale, edges)
    assert ax.get_ylabel() == f"Glucose ({units})"


def test_trimmed_days_are_drawn_apart(ax):
    days = np.array([walk(288, seed) for seed in range(9)])
    dropped = literal.trimmed(np.array([literal.signature(day) for day in days]))
    display = plotting.TrimmedDaysDisplay.from_days(days, ax=ax)
    drawn = [
        np.array(c.get_segments())[..., 1] for c in (display.trimmed_lines_, display.kept_lines_)
    ]
    np.testing.assert_array_equal(drawn[0], days[dropped])
    np.testing.assert_array_equal(drawn[1], np.delete(days, dropped, axis=0))


def test_the_map_draws_each_subject_under_its_label(ax, cohort):
    model, labels = make_wavelet_map().fit(cohort), np.array(["$a", "_b", "c"] * 4)
    display = plotting.MapDisplay.from_estimator(model, cohort, labels, ax=ax)
    for label, points in display.scatters_.items():
        np.testing.assert_array_equal(points.get_offsets(), model[-1].embedding_[labels == label])
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["$a", "_b", "c"]


def test_the_map_counts_those_it_cannot_draw_and_scales_numbers(ax):
    places = np.vstack([np.random.default_rng(0).uniform(size=(9, 2)), [np.nan, np.nan]])
    plotting.MapDisplay(places, np.arange(10.0), "HbA1c").plot(ax)
    assert "1 with no complete day" in ax.get_xlabel()
    assert ax.collections[0].get_array().tolist() == list(range(9))


def test_the_sparse_pcas_curves_and_loadings(cohort):
    model = make_sparse_indices().fit(cohort)
    display = plotting.SparsePCADisplay.from_estimator(model, ax=Figure().subplots(1, 3))
    pca, chosen = model[-1], model[-1].get_support()
    np.testing.assert_allclose(display.sparse_line_.get_ydata(), 100 * pca.variance_path_)
    assert display.pca_line_.get_ydata()[0] == 100 * pca.pca_explained_variance_ratio_[0]
    np.testing.assert_array_equal(display.image_.get_array(), pca.components_.T[chosen])
    names = [label.get_text() for label in display.axes_[2].get_yticklabels()]
    assert names == pca.feature_names_in_[chosen].tolist()


def test_the_profile_holds_centiles_and_ranges(ax):
    values = walk(288 * 7)
    display = plotting.AGPDisplay.from_readings(trace(values), ax=ax)
    by_bin = values.reshape(7, 48, 6).transpose(1, 0, 2).reshape(48, -1)
    np.testing.assert_allclose(display.median_line_.get_ydata(), np.median(by_bin, axis=1))
    for band, centiles in zip(display.bands_, ([5, 95], [25, 75]), strict=True):
        drawn = np.unique(band.get_paths()[0].vertices[:, 1].round(6))
        np.testing.assert_allclose(
            drawn, np.unique(np.percentile(by_bin, centiles, axis=1).round(6))
        )
    shares = 100 * np.histogram(values, [0, 54, 70, 181, 251, 999])[0] / len(values)
    np.testing.assert_allclose([bar.get_width() for bar in display.bars_], shares)


def test_meal_windows(ax):
    windows = meal_windows(*make_cohort(1, 4, gaps=0, return_meals=True))
    display = plotting.MealWindowsDisplay.from_windows(windows, ax=ax)
    np.testing.assert_array_equal(np.array(display.lines_.get_segments())[..., 1], windows[0])
    expected = [np.arange(-30, 121, 5), np.median(windows[0], axis=0)]
    np.testing.assert_array_equal(display.median_line_.get_data(), expected)
