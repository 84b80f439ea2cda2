"""How often a test would find an association that is there."""

import math
from typing import Any, NamedTuple

import numpy as np

from ranknull._types import Seed
from ranknull.coefficients.base import Coefficient
from ranknull.coefficients.pearson import Pearson
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.inference import checks
from ranknull.inference.correlation import corr_test
from ranknull.inference.options import checked_options

_ROWS_PER_BLOCK = 500_000
# Enough shuffles for this many to be expected beyond the critical value.
_SHUFFLES_IN_TAIL = 20


class Power(NamedTuple):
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
    """The share of samples of n pairs from a copula in which `corr_test` has p ≤ alpha.

    `copula` is anything with `sample(n, rng)`. Pearson's r and robust gamma, which depend on the
    margins, get normal ones.

    >>> from ranknull import copulas
    >>> power(10, "kendall", copulas.Comonotone(), rng=1)
    Power(power=1.0, standard_error=0.0)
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
