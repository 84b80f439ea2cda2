"""Coefficients as a command line or a sample sheet names them."""

import re
from collections.abc import Iterable

from ranknull.coefficients import find_coefficient
from ranknull.coefficients.base import Coefficient
from ranknull.coefficients.robust_gamma import RobustGamma


def named_coefficients(lists: Iterable[str], **gamma_settings: object) -> list[Coefficient]:
    """Each coefficient once, Spearman's if there is none. Settings of None are left out.

    >>> named_coefficients(["Kendall, gini", "kendall"])
    [kendall, gini]
    """
    names = [name for text in lists for name in re.split("[,;]", text) if name.strip()]
    found = list(dict.fromkeys(map(find_coefficient, names or ["spearman"])))
    settings = {name: value for name, value in gamma_settings.items() if value is not None}
    if settings and not any(isinstance(one, RobustGamma) for one in found):
        raise ValueError(
            f"{next(iter(settings))} is a setting of robust_gamma, "
            "which is not among the coefficients asked for"
        )
    return [RobustGamma(**settings) if isinstance(one, RobustGamma) else one for one in found]
