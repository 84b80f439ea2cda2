import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import EXAMPLES

from ranknull import plots


def test_the_line_is_sen_s():
    nile = pd.read_csv(EXAMPLES / "nile.csv").sample(frac=1, random_state=0)
    ax = plots.trend(nile["volume"], nile["year"], ax=Figure().subplots())
    points, line = ax.lines
    slope, intercept, *_ = stats.theilslopes(nile["volume"], nile["year"])
    assert np.array_equal(points.get_xydata(), nile.sort_values("year"))
    assert line.get_ydata() == pytest.approx(intercept + slope * np.array([1871, 1970]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("year", "volume")


def test_only_one_series_is_drawn():
    with pytest.raises(ValueError, match="one series"):
        plots.trend(np.eye(12), ax=Figure().subplots())
