"""Fitting Pearson curves to a sample, and choosing among the types."""

import math
import warnings
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from .._checks import Floats
from ._curve import PearsonCurve
from ._estimation import Fitter, NoFitError
from ._method_of_moments import fit_moments
from ._moments import as_sample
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
    """Every type's fit to one sample, keyed by the types' numbers.

    A type is either in `fits`, `log_likelihood` and each of `criteria`, or else in `failures`,
    with the reason. The criteria are ML, AIC, AICc, BIC and HQC, and lower is better.

    If any fit's `estimator` is "spacings", `log_spacings` holds the log product of spacings of
    every fit, and takes the place of the log-likelihood in all the criteria. Otherwise it is empty.
    """

    fits: dict[int, PearsonCurve]
    log_likelihood: dict[int, float]
    criteria: dict[str, dict[int, float]]
    failures: dict[int, str]
    log_spacings: dict[int, float] = field(default_factory=dict)

    def best(self, criterion: str = "AIC") -> PearsonCurve:
        """The fit with the lowest value of this criterion, whose letter case doesn't matter."""
        for name, values in self.criteria.items():
            if name.lower() == str(criterion).lower():
                return self.fits[min(values, key=values.__getitem__)]
        raise ValueError(f"criterion must be one of {', '.join(self.criteria)}, not {criterion!r}")


def select(x: ArrayLike) -> Selection:
    """Fit all eight types, and score them.

    A type is fitted by maximum likelihood or, if that has no maximum, by maximum product of
    spacings. One that neither can fit is listed in `failures`.
    """
    return _select(as_sample(x), allow_spacings=True)


def _select(sample: Floats, *, allow_spacings: bool) -> Selection:
    if sample.size < _FEWEST_POINTS:
        raise ValueError(
            f"too few points: comparing the types needs {_FEWEST_POINTS}, but x has {sample.size}"
        )
    fitter, fits, failures = Fitter(sample), {}, {}
    for type in range(len(TYPES)):
        try:
            fits[type] = fitter.fit(type, allow_spacings=allow_spacings)
        except NoFitError as error:
            failures[type] = str(error)
    log_spacings = {}
    # A likelihood that can be made as large as one likes is no ground for a comparison.
    if any(curve.estimator == "spacings" for curve in fits.values()):
        fits = {type: fitter.ready_for_spacings(curve) for type, curve in fits.items()}
        log_spacings = {type: fitter.log_spacings(curve) for type, curve in fits.items()}
    log_likelihood = {type: float(curve.logpdf(sample).sum()) for type, curve in fits.items()}
    criteria = {
        name: {
            type: penalty(len(fits[type].parameters), sample.size) - 2 * value
            for type, value in (log_spacings or log_likelihood).items()
        }
        for name, penalty in _PENALTIES.items()
    }
    return Selection(fits, log_likelihood, criteria, failures, log_spacings)


def fit(x: ArrayLike, *, method: str = "auto", type: int | str | None = None) -> PearsonCurve:
    """The Pearson curve for a sample, of the given type or of the one that fits best.

    `method="auto"` maximises the likelihood or, where that has no maximum, the product of
    spacings; the curve's `estimator` says which. `method="mle"` allows only the likelihood.
    `method="moments"` matches as many of the sample's moments as the type has parameters: the
    skewness for III and V, the kurtosis for II and VII.

    Where there is no such curve, a `ValueError` says why. A choice among the types warns if it
    had to leave some out.

    >>> fit([1, 2, 2, 3], method="moments").parameters["a"]
    1.5
    >>> fit(range(20), type="II").estimator
    'spacings'
    """
    if method not in ("auto", "mle", "moments"):
        raise ValueError(f"method must be 'auto', 'mle' or 'moments', not {method!r}")
    number = None if type is None else type_number(type)
    sample = as_sample(x)
    if method == "moments":
        return fit_moments(sample, number)
    if number is not None:
        return Fitter(sample).fit(number, allow_spacings=method == "auto")
    selection = _select(sample, allow_spacings=method == "auto")
    if selection.failures:
        reasons = "; ".join(selection.failures.values())
        remedy = " Try method='auto'." if method == "mle" else ""
        warnings.warn(
            f"this curve may fit badly, since some types were left out ({reasons}).{remedy}",
            stacklevel=2,
        )
    return selection.best("ML")
