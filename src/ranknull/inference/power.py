"""How often a test would find an association that is there."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ranknull.coefficients.base import Coefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.types import Seed
from ranknull.inference.correlation import corr_test
from ranknull.inputs import checks
from ranknull.nulls.options import checked_options

_ROWS_PER_BLOCK = 500_000
# Enough shuffles for this many to be expected beyond the critical value.
_SHUFFLES_IN_TAIL = 20


class Power(NamedTuple):
    """What `power` returns.

    Attributes
    ----------
    power : float
        The share of the simulated samples that were significant.
    standard_error : float
        Its standard error, which more simulations make smaller.

    Examples
    --------
    >>> import ranknull as rn
    >>> rn.power(10, "kendall", rn.copulas.Comonotone(), rng=1)
    Power(power=1.0, standard_error=0.0)
    """

    power: float
    standard_error: float


def power(
    n: int,
    coefficient: str | Coefficient,
    copula: Any,
    alpha: float = 0.05,
    rng: Seed = None,
    *,
    alternative: str = "two-sided",
    n_simulations: int = 2000,
) -> Power:
    """Estimate, by simulation, how often `corr_test` would find an association that is there.

    Parameters
    ----------
    n : int
        The sample size.
    coefficient : str or RobustGamma
        As in `corr_test`. Pearson's r and robust gamma, which use the values and not just their
        ranks, are given normally distributed ones.
    copula : Copula
        The association to expect: one of `ranknull.copulas`, or anything with ``sample(n, rng)``.
    alpha : float, default 0.05
        A sample is significant if its p-value is at most this.
    rng : int or numpy.random.Generator, optional
        A seed, which makes the result repeatable.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        "greater" looks for a positive association, and "less" for a negative one.
    n_simulations : int, default 2000
        The number of samples to draw.

    Returns
    -------
    Power
        The `power` and its `standard_error`.

    Examples
    --------
    With 25 samples, a correlation of 0.5 is found about seven times in ten:

    >>> import ranknull as rn
    >>> found = rn.power(25, "spearman", rn.copulas.Gaussian(0.5), rng=1)
    >>> round(found.power, 1), round(found.standard_error, 2)
    (0.7, 0.01)
    """
    from scipy.special import ndtri

    n, total = checks.as_size(n), checks.as_count("n_simulations", n_simulations)
    level = float(checks.as_probabilities("alpha", alpha))
    options = checked_options(coefficient, alternative, rng=rng)
    if not callable(getattr(copula, "sample", None)) or isinstance(copula, type):
        raise TypeError("copula must have a method sample(n, rng), as copulas.Clayton(2) does")
    # Robust gamma's exact test would visit every pairing of every sample.
    is_costly = isinstance(options.coefficient, RobustGamma) and n > 7
    generator, rejected = np.random.default_rng(options.rng), 0
    for start in range(0, total, max(1, _ROWS_PER_BLOCK // n)):
        count = min(max(1, _ROWS_PER_BLOCK // n), total - start)
        pairs = np.asarray(copula.sample(count * n, generator)).reshape(count, n, 2)
        if isinstance(options.coefficient, Pearson | RobustGamma):
            pairs = ndtri(np.clip(pairs, 1e-16, 1 - 1e-16))
        result = corr_test(
            pairs[..., 0],
            pairs[..., 1],
            coefficient,
            alternative=alternative,
            method="permutation" if is_costly else "auto",
            axis=1,
            n_resamples=math.ceil(_SHUFFLES_IN_TAIL / level) - 1,
            rng=generator,
        )
        rejected += int(np.count_nonzero(result.pvalue <= level * (1 + 1e-12)))
    share = rejected / total
    return Power(share, math.sqrt(share * (1 - share) / total))
