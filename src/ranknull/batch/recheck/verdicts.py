"""The range of p behind one reported result, and what that says about the report."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

import ranknull
from ranknull.batch.recheck.attainable import attainable_values
from ranknull.batch.recheck.claims import Claim
from ranknull.batch.recheck.printed import ReportedP
from ranknull.common.types import Floats
from ranknull.nulls.tails import log_pvalues
from ranknull.nulls.untied.pvalues import bounds_under, pvalues_under

# A p-value that equals a printed bound must not miss it by a rounding error.
_SLACK = 1e-12


class Outcome(NamedTuple):
    pvalue: float
    pvalue_low: float
    pvalue_high: float
    method: str
    verdict: str

    @classmethod
    def of_bad_row(cls, reason: object) -> "Outcome":
        return cls(math.nan, math.nan, math.nan, "none", f"error: {reason}")


def judge(claim: Claim, method: str, alpha: float) -> Outcome:
    null = ranknull.null(claim.coefficient, claim.n, method=method)
    attainable = attainable_values(claim.coefficient, claim.n, claim.r)
    values = attainable if len(attainable) else np.array([claim.r.low, claim.r.high])
    r = np.append(claim.r.value, values)
    p = pvalues_under(null, r, claim.alternative, log=False)
    low, high = np.fmin(bounds_under(null, r, p, claim.alternative)[0], p)[1:].min(), p[1:].max()
    if len(attainable):
        verdict = _verdict(claim, low, high, alpha)
    else:
        verdict = f"impossible: no sample of {claim.n} without ties has this r"
    # The printed r itself may lie just past the last value that rounds to it.
    pvalue = min(max(p[0], low), high)
    return Outcome(float(pvalue), float(low), float(high), null.method, verdict)


def _verdict(claim: Claim, low: float, high: float, alpha: float) -> str:
    level = alpha * (1 + _SLACK)
    is_significant = True if high <= level else False if low > level else None
    if claim.p is None:
        return {True: "significant", False: "not significant", None: "borderline"}[is_significant]
    is_reversed = {claim.p.is_significant, is_significant} == {True, False}
    is_bound = claim.p.low == 0 or claim.p.high == 1
    # "p = .05" agrees with 0.052, but "ns" does not agree with exactly 0.05.
    if _overlaps(claim.p, low, high) and not (is_reversed and is_bound):
        return "agrees"
    details = [f"{'now' if is_significant else 'no longer'} significant"] if is_reversed else []
    if likely_test := _test_that_gives_the_report(claim):
        details.append(f"the reported p fits {likely_test}")
    verdict = "significance changes" if is_reversed else "disagrees"
    return f"{verdict}: {'; '.join(details)}" if details else verdict


def _overlaps(reported: ReportedP, low: float, high: float) -> bool:
    return low <= reported.high * (1 + _SLACK) and high >= reported.low * (1 - _SLACK)


def _test_that_gives_the_report(claim: Claim) -> str | None:
    assert claim.p is not None
    return next((name for name, p in _rivals(claim) if _overlaps(claim.p, p.min(), p.max())), None)


def _rivals(claim: Claim) -> Iterator[tuple[str, Floats]]:
    """Yield the tests that a report may have used, the likeliest first, with their p-values."""
    pvalue = partial(ranknull.pvalue, claim.r, claim.n, claim.coefficient)
    if claim.coefficient == "kendall":
        yield "the normal approximation", _usual_for_kendall(claim)
    if claim.n > 2:
        yield "the t approximation", pvalue(alternative=claim.alternative, method="student")
    if claim.alternative == "two-sided":
        yield "a one-sided test", pvalue(alternative="greater" if claim.r.value > 0 else "less")


def _usual_for_kendall(claim: Claim) -> Floats:
    """Return the normal p-values without a correction for continuity, as most software does."""
    z = np.array(claim.r) / math.sqrt(ranknull.null("kendall", claim.n).var())
    return np.exp(log_pvalues(log_ndtr(-z), log_ndtr(z), claim.alternative))
