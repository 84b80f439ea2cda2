"""P-values of one sample from other pairings of its own values: shuffled, walked, or all."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.inference.result import Significance
from ranknull.nulls import chooser
from ranknull.nulls.options import Options
from ranknull.nulls.refusal import CannotServe, refusal
from ranknull.nulls.tied.margins import log_chance_of_table
from ranknull.nulls.untied.base import LOG_2, log_pvalues, never_zero

if TYPE_CHECKING:
    from ranknull.nulls.resampling.shuffler import Shuffler
    from ranknull.nulls.resampling.shuffles import Tally


def shuffled(x: NDArray, y: NDArray, options: Options, is_single: bool) -> Significance:
    """By shuffles, and then by a walk if that was asked for, or if `auto` finds them too few."""
    from ranknull.nulls.resampling.shuffler import Shuffler

    options = options._replace(coefficient=options.coefficient.fixed_for(x, y))
    shuffler = Shuffler.of(options.coefficient, options.ties, x, y, options.rng)
    tally = shuffler.tally(options.n_resamples, options.rng)
    found, count = of_shuffles(shuffler, tally, options)
    goes_on = (
        options.method == "auto" and is_single and chooser.shuffles_fall_short(count, tally.total)
    )
    if not (goes_on or options.method == "simulated"):
        return found
    walked, is_bound = _walked(x, y, options, shuffler, _side(tally, options))
    if not is_bound or walked.pvalue < found.pvalue:
        return walked
    if goes_on:
        return found
    reason = CannotServe("its walks do not reach r in a few seconds")
    raise refusal(
        "simulated",
        f"{options.coefficient.name} on these {len(x)} rows",
        reason,
        ["auto", "permutation"],
    )


def _walked(
    x: NDArray, y: NDArray, options: Options, shuffler: "Shuffler", sign: int
) -> tuple[Significance, bool]:
    """Also whether p is only an upper bound."""
    from ranknull.nulls.resampling.mcmc import estimate as walk

    coefficient, is_two_sided = options.coefficient, options.alternative == "two-sided"
    by_size = is_two_sided and isinstance(coefficient, RobustGamma)
    limits = walk.Limits(chooser.WALK_ERROR, chooser.WALK_WORK, chooser.DEEPEST_WALK)
    rng = np.random.default_rng(options.rng)
    found = walk.of_sample(coefficient, options.ties, x, y, 0 if by_size else sign, rng, limits)
    least = max(shuffler.log_least_p(sign), log_chance_of_table(x, y))
    logs = np.minimum(np.maximum(found, least) + LOG_2 * (is_two_sided and not by_size), 0.0)
    p, low, high = never_zero(logs).tolist()
    return Significance(p, float(logs[0]), (low, high), "simulated", "live"), found.is_bound


def _side(tally: "Tally", options: Options) -> int:
    """The tail that the p-value is about: the upper (1) or the lower (-1)."""
    if options.alternative == "two-sided":
        return 1 if tally.at_least <= tally.at_most else -1
    return 1 if options.alternative == "greater" else -1


def of_shuffles(shuffler: "Shuffler", tally: "Tally", options: Options) -> tuple[Significance, int]:
    """Also how many shuffles were at least as extreme as the data."""
    from ranknull.nulls.resampling.shuffles import monte_carlo_interval

    count, sides = _extreme(tally, options)
    least = math.exp(shuffler.log_least_p(_side(tally, options)))
    p, low, high = (
        min(1.0, sides * max(share, least))
        for share in ((count + 1) / (tally.total + 1), *monte_carlo_interval(count, tally.total))
    )
    return Significance(p, math.log(p), (low, high), "permutation", "live"), count


def _extreme(tally: "Tally", options: Options) -> tuple[int, int]:
    """The count in the tail, and how many times the tail counts. Robust gamma goes by size."""
    if options.alternative != "two-sided":
        return tally.at_least if options.alternative == "greater" else tally.at_most, 1
    if isinstance(options.coefficient, RobustGamma):
        return tally.as_large, 1
    return min(tally.at_least, tally.at_most), 2


def normal_log_pvalue(r: float, tally: "Tally", alternative: str) -> float:
    """Under the normal curve that fits the shuffles; NaN if they all gave one value."""
    from scipy.special import log_ndtr

    z = (r - tally.mean) / tally.deviation if tally.deviation > 0 else math.nan
    return float(log_pvalues(log_ndtr(-z), log_ndtr(z), alternative))


def by_pairings(x: NDArray, y: NDArray, options: Options, is_single: bool) -> Significance:
    """For a coefficient whose null depends on the values themselves."""
    from ranknull.nulls.resampling.gamma import tally_every_pairing
    from ranknull.nulls.resampling.shuffler import Shuffler

    coefficient, n, methods = options.coefficient, len(x), chooser.gamma_methods(len(x))
    method = methods[0] if options.method == "auto" else options.method
    if method not in methods:
        case = f"{coefficient.name} at n = {n}"
        raise refusal(method, case, chooser.gamma_refusal(method), ["auto", *methods])
    if method in ("permutation", "simulated"):
        return shuffled(x, y, options, is_single)
    if method == "exact":
        assert isinstance(coefficient, RobustGamma)
        tally = tally_every_pairing(coefficient, x, y)
        p = _extreme(tally, options)[0] / tally.total
        return Significance(p, math.log(p), (p, p), "exact", "live")
    tally = Shuffler.of(coefficient, options.ties, x, y, options.rng).tally(
        options.n_resamples, options.rng
    )
    if not tally.deviation > 0:
        raise ValueError("the shuffles all gave one value, so no normal curve fits them")
    log_p = normal_log_pvalue(float(options.statistics(x, y)), tally, options.alternative)
    log_p = max(log_p, -math.lgamma(n + 1))
    return Significance(float(never_zero(np.array(log_p))), log_p, None, "normal", "live")
