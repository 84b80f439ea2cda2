"""What `trend_test` returns."""

from collections.abc import Iterator
from dataclasses import InitVar, dataclass, fields
from typing import Any

import numpy as np


@dataclass(frozen=True)
class TrendResult:
    """What `trend_test` returns. It is frozen, and unpacks to ``(statistic, pvalue)``.

    For several series the numbers are arrays, and so are `method` and `source` if the series
    differ. For an xarray they are DataArrays, with its other coordinates.

    Attributes
    ----------
    statistic : float
        Kendall's tau against time, as `corr` gives it, with any seasons as its strata.
    score : float
        Kendall's S: the pairs of values that rise with time, less those that fall.
    pvalue, log_pvalue : float
        The p-value, which allows for serial correlation if that was asked, and its natural log.
    pvalue_independent : float
        That of the classical Mann–Kendall test, which takes the values for independent.
    autocorrelation : float
        At lag 1, of the normal scores of the residuals about Sen's line.
    slope, intercept : float
        Sen's line. The intercept is at time 0, which for dates is the year 0.
    slope_low, slope_high : float
        The slope's confidence interval. An end is infinite if the data can't bound it.
    n : int
        The number of values that were used.
    method, source : str
        How `pvalue` was found, as in `CorrelationResult`. With serial correlation it is
        "simulated", from the "table" or, for a longer series than that has, "live".

    Examples
    --------
    >>> import ranknull as rn
    >>> result = rn.trend_test([3, 1, 4, 6, 5, 9], serial=None)
    >>> result.score, round(result.slope, 2), result.method
    (11.0, 1.33, 'exact')
    """

    statistic: Any
    score: Any
    pvalue: Any
    log_pvalue: Any
    pvalue_independent: Any
    autocorrelation: Any
    slope: Any
    intercept: Any
    slope_low: Any
    slope_high: Any
    n: Any
    method: Any
    source: Any
    #: The name and the labels of each axis of the results.
    axes: InitVar[tuple[tuple[Any, Any], ...]] = ()

    def __post_init__(self, axes: tuple[tuple[Any, Any], ...]) -> None:
        self.__dict__["_axes"] = axes

    def to_frame(self) -> Any:
        """Give the result as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each series, indexed by its labels, and a column for each attribute.

        Examples
        --------
        >>> import ranknull as rn
        >>> both = rn.trend_test([[1, 9], [2, 7], [4, 5]], serial=None)
        >>> both.to_frame()["slope"].tolist()
        [1.5, -2.0]
        """
        import pandas as pd

        names, labels = zip(*self.__dict__["_axes"] or [(None, [0])], strict=True)
        index = pd.MultiIndex.from_product(labels, names=names) if labels[1:] else labels[0]
        columns = {
            one.name: np.broadcast_to(getattr(self, one.name), np.shape(self.n)).ravel()
            for one in fields(self)
        }
        return pd.DataFrame(columns, index)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))
