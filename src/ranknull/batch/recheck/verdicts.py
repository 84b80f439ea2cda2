"""The range of p behind one reported result, and what that says about the report."""

import math
from typing import NamedTuple

import numpy as np

import ranknull
from ranknull.batch.recheck.attainable import attainable_values
from ranknull.batch.recheck.claims import Claim
from ranknull.batch.recheck.printed import ReportedP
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
    rivals = {"the t approximation": ("student", claim.alternative)} if claim.n > 2 else {}
    if claim.alternative == "two-sided":
        rivals["a one-sided test"] = ("auto", "greater" if claim.r.value > 0 else "less")
    for name, (method, alternative) in rivals.items():
        p = ranknull.pvalue(
            claim.r, claim.n, claim.coefficient, alternative=alternative, method=method
        )
        if _overlaps(claim.p, p.min(), p.max()):
            return name
    return None
