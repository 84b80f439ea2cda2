"""Fitting Pearson curves to a sample, and choosing among the types."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._curve import PearsonCurve
from ._from_moments import from_moments
from ._match_moments import match_moments
from ._maximum_likelihood import NoFitError, maximum_likelihood
from ._moments import as_sample, sample_moments
from ._types import TYPES, type_number

# Each criterion is −2 log L plus a penalty for k parameters and n points.
_PENALTIES = {
    "ML": lambda k, n: 0.0,
    "AIC": lambda k, n: 2 * k,
    "AICc": lambda k, n: 2 * k * n / (n - k - 1) if n > k + 1 else math.inf,
    "BIC": lambda k, n: k * math.log(n),
    "HQC": lambda k, n: 2 * k * math.log(math.log(n)),
}
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class Selection:
    """Every type's maximum-likelihood fit to one sample, keyed by the types' numbers.

    A type is either in `fits`, `log_likelihood` and each of `criteria`, or else in `failures`,
    with the reason. The criteria are ML, AIC, AICc, BIC and HQC, and lower is better.
    """

    fits: dict[int, PearsonCurve]
    log_likelihood: dict[int, float]
    criteria: dict[str, dict[int, float]]
    failures: dict[int, str]

    def best(self, criterion: str = "AIC") -> PearsonCurve:
        """The fit with the lowest value of this criterion, whose letter case doesn't matter."""
        for name, values in self.criteria.items():
            if name.lower() == str(criterion).lower():
                return self.fits[min(values, key=values.__getitem__)]
        raise ValueError(f"criterion must be one of {', '.join(self.criteria)}, not {criterion!r}")


def select(x: ArrayLike) -> Selection:
    """Fit all eight types by maximum likelihood, and score them.

    A type that has no maximum, or whose search fails, is listed in `failures`.
    """
    sample = as_sample(x)
    if sample.size < _FEWEST_POINTS:
        raise ValueError(
            f"too few points: comparing the types needs {_FEWEST_POINTS}, but x has {sample.size}"
        )
    fits, failures = {}, {}
    for type in range(len(TYPES)):
        try:
            fits[type] = maximum_likelihood(sample, type)
        except NoFitError as error:
            failures[type] = str(error)
    log_likelihood = {type: float(curve.logpdf(sample).sum()) for type, curve in fits.items()}
    criteria = {
        name: {
            type: penalty(len(fits[type].parameters), sample.size) - 2 * value
            for type, value in log_likelihood.items()
        }
        for name, penalty in _PENALTIES.items()
    }
    return Selection(fits, log_likelihood, criteria, failures)


def fit(x: ArrayLike, *, method: str = "mle", type: int | str | None = None) -> PearsonCurve:
    """The Pearson curve for a sample, of the given type or of the one that fits best.

    `method="mle"` maximises the likelihood. `method="moments"` matches as many of the sample's
    moments as the type has parameters: the skewness for III and V, the kurtosis for II and VII.
    Where there is no such curve, a `ValueError` says why.

    >>> fit([1, 2, 2, 3], method="moments").parameters["a"]
    1.5
    """
    if method not in ("mle", "moments"):
        raise ValueError(f"method must be 'mle' or 'moments', not {method!r}")
    number = None if type is None else type_number(type)
    if method == "moments":
        return _fit_moments(x, number)
    return select(x).best("ML") if number is None else maximum_likelihood(as_sample(x), number)


def _fit_moments(x: ArrayLike, type: int | None) -> PearsonCurve:
    mean, variance, skewness, kurtosis = sample_moments(x)
    if type not in (0, 3, 5) and len(set(as_sample(x).tolist())) < 3:
        raise ValueError("too few points: matching a kurtosis needs 3 distinct values, but x has 2")
    if type is None:
        return from_moments(mean, variance, skewness, kurtosis)
    matched = match_moments(
        type,
        mean,
        variance,
        None if type in (0, 2, 7) else skewness,
        None if type in (0, 3, 5) else kurtosis,
    )
    return from_moments(*matched)
