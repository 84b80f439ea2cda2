"""One small sample without ties or gaps: the commonest call, cached in front of the engine."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ranknull.coefficients.base import RankCoefficient
from ranknull.common.types import Integers, Seed
from ranknull.inference.result import CorrelationResult
from ranknull.inputs.names import NAN_POLICIES
from ranknull.nulls.options import Options, checked_options
from ranknull.nulls.plain.model import Plain
from ranknull.nulls.results import Significance
from ranknull.nulls.untied.base import Null
from ranknull.nulls.untied.designs import TIED_METHODS, untied_null
from ranknull.tables.locations import search_setting

_MAX_N = 500
_PLAIN = (np.ndarray, list, tuple)


def quick_test(
    x: Any, y: Any, settings: tuple, nan_policy: str, rng: Seed
) -> CorrelationResult | None:
    """Return None for anything that is not plain, valid and untied."""
    if type(x) not in _PLAIN or type(y) not in _PLAIN:
        return None
    try:
        x, y = np.asarray(x), np.asarray(y)
        n = len(x)
        if not (x.shape == y.shape == (n,) and 2 <= n <= _MAX_N):
            return None
        if not (x.dtype.kind in "fiu" and y.dtype.kind in "fiu"):
            return None
        if len(set(xs := x.tolist())) < n or len(set(ys := y.tolist())) < n:
            return None
        if (total := sum(xs) + sum(ys)) != total:
            return None
        test = _prepared(n, settings, nan_policy, search_setting())
    except (TypeError, ValueError):
        return None  # the general path says what is wrong
    return test(y.take(x.argsort()).argsort(), rng) if test else None


@lru_cache(maxsize=256)
def _prepared(
    n: int, settings: tuple, nan_policy: str, setting: object
) -> Callable[[Integers, Seed], CorrelationResult] | None:
    options = checked_options(*settings)
    coefficient, alternative = options.coefficient, options.alternative
    if not (nan_policy in NAN_POLICIES and isinstance(coefficient, RankCoefficient)):
        return None
    if options.method in TIED_METHODS:
        return None
    if options.method == "permutation":
        shuffler = _shuffler(n, options)
    else:
        shuffler, reader = None, _reader(untied_null(coefficient, n, options.method), alternative)

    def test(order: Integers, rng: Seed) -> CorrelationResult:
        # This is the inverse of the permutation from x to y, which no coefficient tells apart.
        r = coefficient.of_permutation(order)
        p, log_p, bounds, method, source = shuffler(order, rng) if shuffler else reader(r)
        return CorrelationResult(
            statistic=r,
            pvalue=p,
            log_pvalue=log_p,
            pvalue_bounds=bounds,
            n=n,
            coefficient=coefficient.name,
            alternative=alternative,
            method=method,
            source=source,
            _interval=partial(_interval, order, r, options),
        )

    return test


def _interval(order: Integers, r: float, options: Options, level: float) -> tuple[float, float]:
    x, y = np.array([[order], [np.arange(len(order))]], float)
    ((_, pairs),) = Plain().pair_up(x, y, None, options)
    low, high = pairs.intervals(np.array([r]), level)[:, 0].tolist()
    return low, high


def _shuffler(n: int, options: Options) -> Callable[[Integers, Seed], Significance]:
    from ranknull.nulls.resampling.shuffler import Shuffler

    shared = Shuffler.of(options.coefficient, options.ties, np.arange(n), np.arange(n), None)

    def shuffle(order: Integers, rng: Seed) -> Significance:
        own = shared._replace(observed=order.astype(np.uint32)[None])
        return own.significance(own.tally(options.n_resamples, rng), options)

    return shuffle


def _reader(null: Null, alternative: str) -> Callable[[float], Significance]:
    pvalue, log_pvalue = (null._pvalue_function(alternative, log) for log in (False, True))

    def read(r: float) -> Significance:
        p = pvalue(r)
        bounds: tuple[float, float] | None = p, p
        if not null._is_sure:
            ends = null._bounds(np.array([r]), np.array([p]), alternative)
            bounds = (ends[0].item(), ends[1].item()) if ends else None
        return Significance(p, log_pvalue(r), bounds, null.method, null.source)

    return read
