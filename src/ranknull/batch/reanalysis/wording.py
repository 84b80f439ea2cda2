"""The report's numbers and names, as a reader should see them."""

import math
from collections.abc import Mapping
from typing import Any

from ranknull.common.text import probability

COEFFICIENTS = {
    "spearman": ("Spearman's rho", "the correlation of the ranks"),
    "kendall": (
        "Kendall's tau",
        "how much more often two samples agree in their order than disagree",
    ),
    "gini": ("Gini's index", "compares the ranks by their distances, not by their squares"),
    "footrule": ("Spearman's footrule", "the agreement of two rankings; it stops near −0.5"),
    "fisher_yates": ("Fisher–Yates", "the correlation of the ranks' mean normal scores"),
    "filliben": ("Filliben", "the correlation of the ranks' median normal scores"),
    "gaussian": ("Gaussian rank correlation", "the correlation of the ranks' normal quantiles"),
    "r4": ("r4", "compares the ranks by their ratios, so the top and the bottom count most"),
    "borroni_zenga": ("Borroni–Zenga", "like Kendall's tau, with more weight on distant ranks"),
    "robust_gamma": ("Robust gamma", "like Kendall's tau, but small differences count for little"),
    "pearson": ("Pearson's r", "the straight-line correlation of the values themselves"),
}
METHODS = {
    "exact": "counts all the ways in which the values could have been paired, ties included; "
    "normal scores are counted on a fine grid",
    "saddlepoint": "an approximation that follows the exact distribution far into its tail",
    "mixture": "for two variables that are mostly one value: counts how their other values can "
    "overlap, and approximates the rest",
    "simulated": "draws pairings mostly from the tail and weights them, so it reaches small p; "
    "with serial correlation, a curve fitted to simulated series that have the same memory",
    "permutation": "shuffles one variable many times, and counts how often r is as extreme",
    "vggfr": "a symmetric curve with the variance and kurtosis of the exact distribution",
    "pearson_curve": "a curve with the first four moments of the exact distribution",
    "student": "Student's t distribution, which is exact for Pearson's r of normal data",
    "normal": "a normal curve with the mean and variance that r has by chance",
}
ADJUSTMENTS = {
    "bh": ("Benjamini–Hochberg", "limits the expected share of false discoveries"),
    "bh_discrete": (
        "Benjamini–Hochberg, in its discrete form",
        "aims at the same share of false discoveries, but charges a p-value only for the pairs "
        "that could reach it",
    ),
    "by": (
        "Benjamini–Yekutieli",
        "limits the expected share of false discoveries, however the tests depend on each other",
    ),
    "holm": ("Holm", "limits the chance of even one false discovery"),
    "bonferroni": ("Bonferroni", "limits the chance of even one false discovery"),
    "none": ("No adjustment", "each p-value is judged alone, however many there are"),
}
USUAL_TESTS = {
    "t": "Student's t with n − 2 degrees of freedom, as SciPy's spearmanr takes it",
    "kendall": "what SciPy's kendalltau gives: a normal curve whose variance allows for ties, or "
    "without ties the exact p up to n = 33",
}
ALTERNATIVES = {
    "two-sided": "two-sided",
    "greater": "one-sided, for a positive association",
    "less": "one-sided, for a negative association",
}
VERDICTS = {
    "agrees": "the reported p fits this r and n",
    "disagrees": "the reported p does not fit this r and n",
    "significance changes": "the reported p does not fit, and is on the wrong side of the level",
    "significant": "no p was reported; it would be at or below the level",
    "not significant": "no p was reported; it would be above the level",
    "borderline": "no p was reported, and the rounding of r leaves it on either side of the level",
    "impossible": "no sample without ties has this r, so the data had ties or there is a misprint",
    "error": "the row could not be read or checked",
}


def _apart(value: float, digits: int, style: str, *landmarks: float) -> str:
    """With more digits if it would otherwise read as a landmark that it is not."""
    for more in range(digits, 17):
        text = f"{value:.{more}{style}}"
        if abs(float(text)) not in landmarks or math.isclose(float(text), value, rel_tol=1e-12):
            break
    return text


def correlation(r: float | None, digits: int = 2) -> str:
    """
    >>> [correlation(r) for r in (0.994, 0.997, -0.99996, 1.0, -0.001)]
    ['0.99', '0.997', '-0.99996', '1.00', '0.00']
    """
    if r is None:
        return "–"
    text = _apart(r, digits, "f", 1)
    return text if float(text) else text.lstrip("-")


def percent(share: float) -> str:
    """
    >>> [percent(share) for share in (0.5, 0.997, 1, 0.0004, 0)]
    ['50%', '99.7%', '100%', '0.04%', '0%']
    """
    return _apart(100 * share, 0, "f", 0, 100) + "%"


def pvalue(p: float | None, alpha: float, is_bound: bool = False) -> str:
    """
    >>> [pvalue(p, 0.05) for p in (0.012345, 0.99997, 0.0500002, 0.05, 0.0)]
    ['0.01235', '0.99997', '0.0500002', '0.05', '< 1e-300']
    """
    if p is None:
        return "–"
    return "< 1e-300" if p < 1e-300 else "≤ " * is_bound + _apart(p, 4, "g", 1, alpha)


def own_pvalue(pair: Mapping[str, Any], alpha: float) -> str:
    """Ours has its log, and so goes on where a float underflows."""
    if pair["pvalue"] < 1e-300 and pair["log_pvalue"] > -math.inf:
        return probability(pair["log_pvalue"], 4)
    return pvalue(pair["pvalue"], alpha, pair["is_floor"])


def stated(text: str) -> str:
    """After the name of a number: its sign of a bound, or else an equals sign."""
    return text if text[0] in "<≤>" else f"= {text}"


def cell(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, float):
        return _apart(value, 4, "g", 1)
    return f"{value:,}" if isinstance(value, int) else str(value)


def shortened(name: str, most: int) -> str:
    """Mostly its end, where lineages and numbered ids differ.

    >>> shortened("k__Bacteria;p__Firmicutes;g__Blautia", 17), shortened("pH", 17)
    ('k__B…s;g__Blautia', 'pH')
    """
    start = most // 4
    return name if len(name) <= most else f"{name[:start]}…{name[start + 1 - most :]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
