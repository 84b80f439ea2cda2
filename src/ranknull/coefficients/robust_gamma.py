"""Bodenhofer and Klawonn's robust gamma, in which nearly equal values count as nearly tied."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.base import Coefficient
from ranknull.coefficients.t_norms import T_NORMS, TNorm, checked_t_norm
from ranknull.common.types import Floats, Seed
from ranknull.common.warnings import warn
from ranknull.inputs.names import choose

# How far a value b counts as above a, from (b - a) / radius, where that is positive.
_GRADUAL: dict[str, Callable[[Floats], Floats]] = {
    "linear": lambda gap: np.minimum(gap, 1.0),
    "exp": lambda gap: -np.expm1(-gap),
    "gauss": lambda gap: -np.expm1(-(gap**2) / 2),
}
ORDERINGS = (*_GRADUAL, "epstol", "classical")
# Pairs at a time, so that no n-by-n matrix is needed.
_BLOCK = 2**16


@dataclass(frozen=True)
class RobustGamma(Coefficient):
    """A coefficient for noisy measurements, in which nearly equal values count as nearly tied.

    Pass one as `coefficient`; the name "robust_gamma" stands for the defaults. Each pair of rows is
    ordered to a degree from 0 to 1 in each variable. The pairs that agree add up to C and those
    that disagree to D, and gamma is (C - D) / (C + D). If both are 0, so is gamma.

    Parameters
    ----------
    ordering : str or pair of str, default "linear"
        How the degree grows with the difference between two values. "linear" reaches 1 at the
        radius, "exp" and "gauss" near it smoothly, and "epstol" jumps to 1 past the radius.
        "classical" counts any difference in full. A pair is for x and for y.
    tnorm : str or callable, default "min"
        How the degrees in x and in y combine: "min", "prod", "lukasiewicz", or a function of two
        numbers, which is checked on a grid for the laws of a t-norm.
    radius : float or pair of float, optional
        The size of a difference that may be noise, in the variable's own unit; so turn times into
        numbers first. 0 means the classical ordering. The default is a tenth of the interquartile
        range or, with a warning if that is 0, the classical ordering.

    References
    ----------
    Bodenhofer U, Klawonn F (2008). Robust rank correlation coefficients on the basis of fuzzy
    orderings: initial steps. Mathware & Soft Computing 15, 5-20.

    Examples
    --------
    >>> import ranknull as rn
    >>> x, y = [1, 2, 3, 4, 5], [1.0, 1.1, 2.9, 2.8, 4.0]
    >>> round(rn.corr(x, y, rn.RobustGamma("classical")), 3)
    0.8
    >>> round(rn.corr(x, y, rn.RobustGamma(radius=0.5)), 3)
    0.952

    With an ordering and a radius for each variable, and a t-norm of your own:

    >>> def yager(a, b):
    ...     return max(0, 1 - ((1 - a) ** 2 + (1 - b) ** 2) ** 0.5)
    >>> rn.corr_test(x, y, rn.RobustGamma(("linear", "gauss"), yager, radius=(2, 0.5))).method
    'exact'
    """

    ordering: Any = "linear"
    tnorm: Any = "min"
    radius: Any = None
    name = "robust_gamma"

    def __post_init__(self) -> None:
        for field in ("ordering", "radius"):
            if isinstance(given := getattr(self, field), list | tuple | np.ndarray):
                if len(given) != 2:
                    raise ValueError(f"{field} takes one value, or two for x and y; got {given!r}")
                object.__setattr__(self, field, tuple(given))
        for radius in self._radii:
            if radius is not None and not isinstance(radius, numbers.Real):
                raise TypeError(f"radius must be a number or None; got {radius!r}")
            if radius is not None and not 0 <= float(radius) < math.inf:
                raise ValueError(f"radius must be finite and not negative; got {radius}")
        _ = self._orderings, self._combine

    @cached_property
    def _orderings(self) -> tuple[str, ...]:
        return tuple(choose("ordering", name, ORDERINGS) for name in _pair(self.ordering))

    @property
    def _radii(self) -> tuple[Any, Any]:
        return _pair(self.radius)

    @cached_property
    def _combine(self) -> TNorm:
        if callable(self.tnorm):
            return checked_t_norm(self.tnorm)
        return T_NORMS[choose("tnorm", self.tnorm, T_NORMS)]

    def radii_for(self, x: Floats, y: Floats) -> list[Floats]:
        """Those in force for samples along the last axis. 0 means the classical ordering."""
        return list(map(_radius, (x, y), self._orderings, self._radii))

    def fixed_for(self, x: NDArray, y: NDArray) -> "RobustGamma":
        if None not in self._radii:
            return self
        radii = tuple(map(float, self.radii_for(x, y)))
        for name, ordering, given, radius in zip(
            "xy", self._orderings, self._radii, radii, strict=True
        ):
            if given is None and ordering != "classical" and not radius:
                warn(
                    f"the interquartile range of {name} gives robust gamma no radius, so the "
                    "classical ordering is used there; set one with RobustGamma(radius=...)"
                )
        fixed = replace(self, radius=radii, tnorm="min")
        # A user's t-norm has been checked already.
        fixed.__dict__.update(tnorm=self.tnorm, _combine=self._combine)
        return fixed

    def _degrees(self, side: int, lower: NDArray, upper: NDArray) -> Floats:
        """How far each of `upper` counts as above each of `lower`, once radii are fixed."""
        ordering, radius = self._orderings[side], float(self._radii[side])
        lower = lower[:, None]
        if ordering == "classical" or radius == 0:
            return (upper > lower).astype(float)
        if ordering == "epstol":
            return (upper > lower + radius).astype(float)
        with np.errstate(invalid="ignore", over="ignore"):  # fmax makes 0 of inf - inf
            return _GRADUAL[ordering](np.fmax(upper - lower, 0.0) / radius)

    def of_data(self, x: NDArray, y: NDArray, ties: str, rng: Seed = None) -> Floats:
        gammas = np.empty(x.shape[:-1])
        for row in np.ndindex(gammas.shape):
            gammas[row] = self.fixed_for(x[row], y[row])._of_sample(x[row], y[row])
        return gammas

    def _of_sample(self, x: NDArray, y: NDArray) -> float:
        order = np.argsort(x)
        x, y, rows = x[order], y[order], max(1, _BLOCK // len(x))
        concordant = discordant = 0.0
        for start in range(0, len(x), rows):
            block, later = slice(start, start + rows), slice(start, None)
            across = self._degrees(0, x[block], x[later])
            concordant += self._combine(across, self._degrees(1, y[block], y[later])).sum()
            discordant += self._combine(across, self._degrees(1, y[later], y[block]).T).sum()
        # With no pair clearly ordered in both columns, there is no sign of association.
        return (concordant - discordant) / (concordant + discordant or 1.0)


def _pair(setting: Any) -> tuple[Any, Any]:
    return setting if isinstance(setting, tuple) else (setting, setting)


def _radius(values: Floats, ordering: str, given: float | None) -> Floats:
    if given is not None or ordering == "classical":
        return np.full(values.shape[:-1], 0.0 if ordering == "classical" else given, float)
    with np.errstate(invalid="ignore", over="ignore"):
        low, high = np.percentile(values, [25, 75], axis=-1)
        return np.where(np.isfinite(high - low), (high - low) / 10, 0.0)
