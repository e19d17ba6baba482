import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import metrics
from sklearn_cgm.plotting import AgreementDisplay

PAIRS = pd.DataFrame({"reference": [90, 180, 54, 630], "sensor": [108, 180, 90, 576]})


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def labels(display):
    return [text.get_text() for text in display.ax_.get_legend().get_texts()]


def test_a_grid_has_each_pair_in_its_zone_and_in_sight():
    display = AgreementDisplay(PAIRS, "clarke").plot(units="mmol/L")
    assert labels(display) == ["A 75.0%", "B 0.0%", "C 0.0%", "D 25.0%", "E 0.0%"]
    assert display.points_[3].get_offsets().tolist() == [[3, 5]]
    assert display.lines_[0].get_xydata()[0].tolist() == [0, 70 / 18]
    assert 35 < display.ax_.get_xlim()[1] < 36
    assert labels(AgreementDisplay(PAIRS).plot())[:3] == ["A 75.0%", "B 0.0%", "C 25.0%"]
    assert labels(AgreementDisplay(PAIRS.iloc[[0] * 3000 + [2]]).plot())[2] == "C <0.1%"


def test_bland_altman_has_the_bias_and_its_limits():
    display = AgreementDisplay(PAIRS[:3], "bland_altman").plot()
    assert display.points_[0].get_offsets().tolist() == [[99, 18], [180, 0], [72, 36]]
    heights = [line.get_ydata()[0] for line in display.lines_]
    np.testing.assert_allclose(heights, [18, 18 - 1.96 * 18, 18 + 1.96 * 18])
    assert labels(AgreementDisplay(PAIRS[:1], "bland_altman").plot(units="mmol")) == ["Bias +1.0"]
    with pytest.raises(ValueError, match="kind must"):
        AgreementDisplay(PAIRS, "surveillance").plot()


@pytest.mark.parametrize("kind", ["parkes", "clarke"])
def test_each_letter_stands_in_its_zone(kind):
    texts = AgreementDisplay(PAIRS, kind).plot().ax_.texts
    zones = getattr(metrics, f"{kind}_zones")(
        *np.transpose([text.get_position() for text in texts])
    )
    assert [text.get_text() for text in texts] == zones.tolist()
    assert set(zones) == set("ABCDE")
