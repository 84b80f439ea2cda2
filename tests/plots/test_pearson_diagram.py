import numpy as np
import pytest
from matplotlib.path import Path
from scipy import stats

from ranknull import plots


def shape_of(distribution):
    skewness, excess = distribution.stats("sk")
    return float(skewness), float(excess) + 3


@pytest.mark.parametrize("squared", [True, False])
@pytest.mark.parametrize(
    ("region", "shape"),
    [
        ("type_I", shape_of(stats.beta(5, 2))),
        ("type_VI", shape_of(stats.betaprime(3, 20))),
        ("type_IV", (0.5, 6)),
        ("impossible", (1.5, 2)),
    ],
)
def test_a_point_lies_in_its_region_alone(ax, drawn, squared, region, shape):
    plots.pearson_diagram(*shape, squared=squared, ax=ax)
    point = np.ravel(drawn(ax, "points"))
    assert point.tolist() == [shape[0] ** 2 if squared else shape[0], shape[1]]
    regions = ("impossible", "type_I", "type_IV", "type_VI")
    assert [name for name in regions if Path(drawn(ax, name).T).contains_point(point)] == [region]


@pytest.mark.parametrize(
    ("border", "curve"), [("type_III", stats.gamma(2)), ("type_V", stats.invgamma(9))]
)
def test_borders_pass_through_their_distributions(ax, drawn, border, curve):
    skewness, kurtosis = shape_of(curve)
    x, y = drawn(plots.pearson_diagram(ax=ax), border)
    assert np.interp(skewness**2, x, y) == pytest.approx(kurtosis, rel=1e-4)


def test_the_axes_grow_to_hold_the_points(ax):
    plots.pearson_diagram([-7, 0.1], [80, 400], squared=False, ax=ax)
    assert ax.get_xlim()[0] < -7 and ax.get_ylim()[1] > 400
