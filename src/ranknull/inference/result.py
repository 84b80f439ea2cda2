"""What `corr_test` returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ranknull.common.text import probability
from ranknull.inputs import checks


class ConfidenceInterval(NamedTuple):
    """The two ends of a confidence interval.

    Attributes
    ----------
    low, high : float or ndarray
        The lower end and the upper end.

    Examples
    --------
    >>> import ranknull as rn
    >>> low, high = rn.corr_test(range(8), [1, 0, 3, 2, 5, 4, 7, 6]).confidence_interval()
    >>> low < 0.9 < high
    True
    """

    low: Any
    high: Any


@dataclass(frozen=True, repr=False, init=False)
class CorrelationResult:
    """What `corr_test` returns. It is frozen, and unpacks to ``(statistic, pvalue)``.

    Along an axis the numbers are arrays, and so are `method` and `source` if the slices differ.

    Attributes
    ----------
    statistic : float
        The correlation coefficient.
    pvalue : float
        Its p-value. For a rank coefficient, one that is too small for a float is 5e-324, not 0.
    log_pvalue : float
        The natural log of the p-value, which goes on below that.
    pvalue_bounds : (float, float) or None
        For "exact", bounds that are sure to hold the p-value; they are equal unless nearby values
        of r were counted together. For "permutation" and "simulated", a 99% interval. None for
        other methods and for Student's t under any name, or NaN in an array.
    n : int
        The number of rows that were used, or of clusters.
    coefficient, alternative : str
        Those that were asked for, by their standard names.
    method : str
        The method that gave the p-value, or "none" where there is no p-value.
    source : str
        "table" if it was read from a stored table, and otherwise "live".
    radii : (float, float) or None
        Robust gamma's radii for x and for y, given or chosen; 0 means the classical ordering. None
        for other coefficients.
    covariates : tuple of str
        The names of the covariates that were allowed for.
    covariate_model, clusters : str or None
        The model that allowed for them, and the name of the clusters.

    Examples
    --------
    >>> import ranknull as rn
    >>> result = rn.corr_test([0.1, 0.5, 0.08], [26, 19, 47])
    >>> result.n, result.method, result.source
    (3, 'exact', 'table')
    >>> r, p = result
    >>> r, round(p, 4)
    (-1.0, 0.3333)
    """

    statistic: Any
    pvalue: Any
    log_pvalue: Any
    pvalue_bounds: tuple[Any, Any] | None
    n: Any
    coefficient: str
    alternative: str
    method: Any
    source: Any
    radii: tuple[Any, Any] | None = None
    covariates: tuple[str, ...] = ()
    covariate_model: str | None = None
    clusters: str | None = None

    def __init__(self, _interval: Callable[[float], tuple[Any, Any]], **fields: Any) -> None:
        # A frozen dataclass sets its fields one by one, which takes a fifth of a small test's time.
        self.__dict__.update(fields, _interval=_interval)

    def confidence_interval(self, confidence_level: float = 0.95) -> ConfidenceInterval:
        """Give a range for the coefficient in the population that the sample came from.

        The interval is two-sided, whatever the test's alternative. It is approximate, so it can
        disagree with a p-value that is near the matching level.

        Within many strata, it is for other strata like these, while the p-value is about these
        alone. So where the association differs between strata, it can span 0 though p is small.

        Parameters
        ----------
        confidence_level : float, default 0.95
            The share of such intervals that should hold the true value.

        Returns
        -------
        ConfidenceInterval
            `low` and `high`. Fewer than four rows give -1 and 1.

        Examples
        --------
        >>> import ranknull as rn
        >>> response = [2.1, 1.8, 3.0, 3.9, 3.5, 5.2, 4.8, 7.7, 6.1, 6.9]
        >>> interval = rn.corr_test(range(10), response).confidence_interval()
        >>> round(interval.low, 2), round(interval.high, 2)
        (0.76, 0.99)
        """
        level = float(checks.as_probabilities("confidence_level", confidence_level))
        return ConfidenceInterval(*self.__dict__["_interval"](level))

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int) -> Any:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        if np.ndim(self.statistic):
            statistic, pvalue = repr(self.statistic), repr(self.pvalue)
        else:
            statistic, pvalue = f"{self.statistic:.6g}", probability(self.log_pvalue)
        radii = "" if self.radii is None else f", radii={self.radii!r}"
        names = ("covariates", "covariate_model", "clusters")
        given = "".join(f", {name}={value!r}" for name in names if (value := getattr(self, name)))
        return (
            f"CorrelationResult(statistic={statistic}, pvalue={pvalue}, n={self.n!r}, "
            f"coefficient={self.coefficient!r}, alternative={self.alternative!r}, "
            f"method={self.method!r}, source={self.source!r}{radii}{given})"
        )
