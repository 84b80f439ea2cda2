"""Checking tails.h5 against what is known without simulating, and against another build."""

import math

import numpy as np

from ranknull.building.tails.rows import row_of
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.counting.distribution import ROUNDING
from ranknull.nulls.untied.simulated_tails import Row
from ranknull.tables.fitted import Arrays

# Two simulations place their points differently, which matters where few pairings remain.
_COMPARED_DOWN_TO, _SPACING_OF_POINTS = -14.0, 0.01


def is_sound(name: str, group: Arrays) -> bool:
    """Each row falls, never below 1/n!, and has the exact variance."""
    coefficient = RANK_COEFFICIENTS[name]
    for at, n in enumerate(group["n"].tolist()):
        x, depth, error = Row.read((group, at), coefficient.step(n))
        variance, fine = coefficient.moments(n).mu2, np.linspace(0, x[-1], 20_000)
        simulated = np.trapezoid(4 * fine * np.exp(-np.interp(fine, x, depth)), fine)
        is_ordered = (np.diff(x) > 0).all() and (np.diff(depth) >= 0).all() and (error >= 0).all()
        is_possible = x[-1] <= 1 and depth[-1] <= math.lgamma(n + 1) * (1 + ROUNDING)
        # The variance is mostly made between one and three deviations out.
        allowed = 6 * np.interp(2 * variance**0.5, x, error)
        has_variance = math.isclose(group["variance"][at], variance, rel_tol=1e-9)
        if not (
            is_ordered and is_possible and has_variance and abs(simulated / variance - 1) < allowed
        ):
            return False
    return True


def agree(ours: Arrays, theirs: Arrays) -> bool:
    """Rows of one n and the same settings must be equal, and others within their errors."""
    for at, other in zip(
        *np.intersect1d(ours["n"], theirs["n"], return_indices=True)[1:], strict=True
    ):
        a, b = row_of(ours, at), row_of(theirs, other)
        if a["draws"] == b["draws"] and a["seed"] == b["seed"]:
            if not all(a[k].shape == b[k].shape and np.allclose(a[k], b[k], 1e-6, 0) for k in a):
                return False
            continue
        r = a["r"][
            (a["log_p"] > _COMPARED_DOWN_TO) & (a["r"] >= b["r"][0]) & (a["r"] <= b["r"][-1])
        ]
        log_p, error = (
            [np.interp(r, row["r"], row[key]) for row in (a, b)]
            for key in ("log_p", "standard_error")
        )
        if (np.abs(log_p[0] - log_p[1]) > 6 * np.hypot(*error) + _SPACING_OF_POINTS).any():
            return False
    return True
