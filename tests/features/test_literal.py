"""The features of awkward days and windows equal their literal versions."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d

import sklearn_cgm as cgm
from sklearn_cgm.features import meal_features, meal_response, window_shape

from .. import awkward, literal

WINDOWS = awkward.windows(0, 30)
DAYS = np.array(
    [
        awkward.RECORDS["one day"].readings,
        awkward.RECORDS["on limits, with no gap"].readings[:288],
        awkward.RECORDS["rare lows"].readings[:288],
        np.full(288, 100.0),
        np.arange(288) / 2 + 60,
    ]
)


def filled(row):
    return pd.Series(row).interpolate(limit_direction="both").to_numpy()


def each(function, rows, *arguments):
    """Apply a function to each row. One with no reading gives nothing but NaN."""
    results = [pd.Series() if np.isnan(row).all() else function(row, *arguments) for row in rows]
    return pd.DataFrame(map(dict, results))


def assert_step_and_function(step, function, rows, expected, **settings):
    """Check a step on an array and on days, and its function on all rows and on one."""
    sets = cgm.DaySets([rows[:3], rows[:0], rows[3:]])
    for found in (
        step(**settings).fit_transform(rows),
        step(**settings).fit_transform(sets).values,
    ):
        np.testing.assert_allclose(found, expected, 1e-7, 1e-7)
    np.testing.assert_allclose(function(rows, **settings), np.squeeze(expected), 1e-7, 1e-7)
    alone = function(rows[0], **settings)
    np.testing.assert_allclose(alone, np.squeeze(expected)[0], 1e-7, 1e-7)
    assert np.shape(alone) == np.squeeze(expected).shape[1:]


@pytest.mark.parametrize("settings", [{}, {"tolerance": 0}, {"tolerance": 1, "smoothing": 30}])
def test_pla_factors(settings):
    days = DAYS
    if "smoothing" in settings:
        days = gaussian_filter1d(DAYS, 6, mode="nearest")
    breakpoints = [literal.pla_breakpoints(day, settings.get("tolerance", 12)) for day in days]
    expected = [[len(own) - 1] for own in breakpoints]
    assert_step_and_function(cgm.PLAFactor, cgm.pla_factor, DAYS, expected, **settings)
    if "smoothing" not in settings:
        assert [own.tolist() for own in cgm.pla_breakpoints(DAYS, **settings)] == breakpoints


@pytest.mark.parametrize("settings", [{}, {"mode": "zero", "floor": 0.5}])
def test_signatures(settings):
    expected = [literal.signature(day, **settings) for day in DAYS]
    assert_step_and_function(
        cgm.WaveletSignature, cgm.wavelet_signature, DAYS, expected, **settings
    )


def literal_spectrum(day, scales=(30, 60, 120, 240)):
    spectrum = []
    for width in (scale // 5 for scale in scales):
        means = pd.Series(day).rolling(width).mean()
        spectrum.append(np.log(np.maximum(means.diff(width).abs().mean(), 0.1)))
    return spectrum


@pytest.mark.parametrize(("settings", "width"), [({}, 288), ({"scales": (5, 720)}, 288), ({}, 95)])
def test_spectra(settings, width):
    days = DAYS[:, :width]
    expected = [literal_spectrum(day, **settings) for day in days]
    assert_step_and_function(cgm.WaveletSpectrum, cgm.wavelet_spectrum, days, expected, **settings)


def literal_meal_features(row, settings):
    g = filled(row)
    low, high = settings.get("low", 70) or 0, settings.get("high", 180) or np.inf
    beyond = [max(low - value, value - high, 0) for value in g]
    p, z = literal.mann_kendall(g.round(9).tolist())
    spectrum = np.exp(-2j * np.pi * np.outer(range(len(g)), range(len(g))) / len(g)) @ g
    if "fft" in settings:
        spread = {"fft_variance": np.mean(np.abs(spectrum - spectrum.mean()) ** 2)}
    else:
        spread = {"fft_sd": np.abs(spectrum).std()}
    return {
        "out_of_range_count": np.count_nonzero(beyond),
        "out_of_range_mean": np.mean(beyond),
        "mk_trend": np.sign(z) if p < settings.get("alpha", 0.3) else 0,
        "mk_p": p,
        "mk_z": z,
        **spread,
        "range_difference": np.ptp(g),
    }


@pytest.mark.parametrize(
    "settings",
    [{}, {"low": None, "high": 140, "alpha": 1}, {"high": None, "fft": "complex_variance"}],
)
def test_meal_features(settings):
    rows = awkward.windows(1, 60, width=12)
    expected = each(literal_meal_features, rows, settings)
    expected["range_difference"] -= expected["range_difference"].mean()
    step = cgm.MealFeatures(**settings).fit(rows)
    assert step.get_feature_names_out().tolist() == list(expected)
    np.testing.assert_allclose(step.transform(rows[:9]), expected[:9], atol=1e-7)
    np.testing.assert_allclose(meal_features(rows, **settings), expected, atol=1e-7)
    alone = meal_features(rows[0], mean_range=step.mean_range_, **settings)
    assert alone.tolist() == pytest.approx(expected.iloc[0].tolist())


def test_mann_kendall_of_one_series_and_of_many():
    rows = awkward.windows(1, 60, width=12)
    expected = each(literal_meal_features, rows, {})[["mk_trend", "mk_p", "mk_z"]]
    assert expected["mk_p"].between(0.3, 0.45).any()
    np.testing.assert_allclose(np.transpose(cgm.mann_kendall(rows)), expected)
    assert list(cgm.mann_kendall(rows[0])) == pytest.approx(expected.iloc[0].tolist())


def literal_response(row, meal):
    g = filled(row)[meal:]
    known = np.flatnonzero(~np.isnan(row))
    baseline = g[0] if known[0] <= meal + 1 else np.nan
    last = g[-1] if known[-1] >= len(row) - 2 else np.nan
    return {
        "baseline": baseline,
        "peak": max(g),
        "rise": max(g) - baseline,
        "time_to_peak": 5 * g.round(9).argmax(),
        "at_2h": last,
        "iauc": np.nan if np.isnan(baseline + last) else literal.iauc(g),
    }


def test_meal_responses():
    rows = WINDOWS.copy()
    for row, n_missing in zip(rows[3:12], range(9), strict=True):
        row[:n_missing] = np.nan
        row[31 - n_missing % 4 :] = np.nan
    expected = each(literal_response, rows, 6)
    step = cgm.MealResponse().set_output(transform="pandas")
    pd.testing.assert_frame_equal(step.fit_transform(rows), expected, check_dtype=False)
    curves = rows[:, 6:]
    expected = each(literal_response, curves, 0).to_numpy()
    assert_step_and_function(cgm.MealResponse, meal_response, curves, expected)


def literal_shape(row):
    g = np.interp(np.linspace(0, len(row) - 1, 31), range(len(row)), filled(row))
    steps = np.diff(g)
    bends = np.diff(steps)
    slopes = [g[i + 3] - g[i] for i in range(0, 30, 3)]
    moves = [later - earlier for i, earlier in enumerate(g) for later in g[i:]]
    several = {
        "level": g[::6],
        "slope": np.divide(slopes, 5),
        "bend": np.diff(slopes) / 5,
        "change": (g[9::3] - g[6]) / 10,
        "movement": [np.abs(quarter).mean() for quarter in np.split(steps, [8, 16, 23])],
        "roughness": [np.abs(quarter).mean() for quarter in np.split(bends, [8, 15, 22])],
    }
    sizes = {f"{name}_{i}": size for name, own in several.items() for i, size in enumerate(own, 1)}
    sizes |= {"longest_rise": max(moves), "longest_fall": -min(moves)}
    sizes |= {"steepest_rise": max(steps), "steepest_fall": min(steps)}
    return {name: np.arcsinh(size) for name, size in sizes.items()} | {
        "lowest_at": g.round(9).argmin(),
        "highest_at": g.round(9).argmax(),
        "steepest_at": steps.round(9).argmax(),
    }


@pytest.mark.parametrize("width", [31, 20])
def test_window_shapes(width):
    rows = WINDOWS[:, :width]
    expected = each(literal_shape, rows)
    assert cgm.WindowShape().fit(rows).get_feature_names_out().tolist() == list(expected)
    assert_step_and_function(cgm.WindowShape, window_shape, rows, expected.to_numpy())


@pytest.mark.filterwarnings("ignore:Mean of empty slice")  # from pandas 2's own median
def test_aggregates():
    sets = awkward.day_sets(0)
    for days in sets:
        days[::3, 0] = np.nan
        days[:, 2] = days[:, 2].round(-1)
    names = ["mean", "median", "std", "min", "max", "count"]
    expected = [pd.DataFrame(days).agg(names).to_numpy().T.ravel() for days in sets]
    step = cgm.DayAggregator([*names, "mean"]).fit(sets)
    np.testing.assert_allclose(step.transform(sets), expected, atol=1e-12)
    assert step.get_feature_names_out()[5:7].tolist() == ["x0_count", "x1_mean"]
