"""Two arrays as rows of paired samples, with their missing values and their statistics."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.common.types import Floats, Integers, Mask
from ranknull.common.warnings import warn
from ranknull.inference.axes import AxisLike, Layout, layouts_of
from ranknull.inference.heavy_ties import TieWatch
from ranknull.inputs import checks
from ranknull.inputs.alignment import Axis, Rows, axes_of, places_of, warn_if_reordered
from ranknull.inputs.containers import as_data
from ranknull.inputs.covariates import NO_REQUEST, Confounders, Request
from ranknull.inputs.labels import as_labels, warn_of_lone_rows
from ranknull.inputs.names import NAN_POLICIES, choose
from ranknull.nulls.model import Pairs
from ranknull.nulls.models import null_model
from ranknull.nulls.options import Options
from ranknull.nulls.plain.pairs import ValuePairs


class ConstantInputWarning(RuntimeWarning):
    """A variable has a single value, so its correlation with anything is undefined.

    Examples
    --------
    >>> import warnings
    >>> import ranknull as rn
    >>> with warnings.catch_warnings(action="ignore", category=rn.ConstantInputWarning):
    ...     rn.corr([0, 0, 0], [1, 2, 3])
    nan
    """


class Samples:
    """`shape` is that of the result, and `sizes` has each row's number of pairs.

    The data are a copy, which the caller's later changes cannot reach.
    """

    def __init__(
        self,
        x: object,
        y: object,
        axis: AxisLike,
        nan_policy: str,
        strata: object = None,
        keepdims: bool = False,
        request: Request = NO_REQUEST,
        serial: str | None = None,
    ) -> None:
        policy = choose("nan_policy", nan_policy, NAN_POLICIES)
        a, b, layouts = _oriented(x, y, axis)
        n, other = a.shape[-1], b.shape[-1]
        if n != other:
            raise ValueError(f"x and y must have the same length; got {n} and {other}")
        if n < 2:
            raise ValueError(f"a correlation needs at least 2 pairs of values; got {n}")
        self.shape = a.shape[:-1]
        if a.shape != b.shape:
            self.shape = checks.broadcast_shape(x=a, y=b)[:-1]
            a, b = (np.broadcast_to(side, (*self.shape, n)) for side in (a, b))
        self._x, self._y = a.reshape(-1, n), b.reshape(-1, n)
        gaps = np.isnan(self._x) | np.isnan(self._y)
        labels = None if strata is None else _labels(strata, n, layouts)
        gaps = gaps if labels is None else gaps | (labels < 0)
        self._model = null_model(labels, serial=serial)
        self.confounders: Confounders | None = None
        #: The rows that the model knows: those with every covariate, and a cluster.
        self._rows: Any = slice(None)
        if not request.is_empty:
            gaps = gaps | ~self._allow_for(request.confounders(_inputs(n, layouts), "rows"), labels)
        if labels is not None:
            warn_of_lone_rows(labels, [~(gaps if policy == "omit" else gaps[~gaps.any(1)])])
        is_single = not self.shape
        if keepdims:
            along = max(layouts, key=lambda layout: layout.dimensions).along or (0,)
            self.shape = np.expand_dims(np.empty(self.shape, bool), along).shape
        self._is_present = ~gaps if np.count_nonzero(gaps) else None
        if self._is_present is None:
            self.sizes = np.zeros(len(gaps), np.int64) + n
            return
        present = np.count_nonzero(self._is_present, axis=1)
        if policy == "raise":
            raise ValueError("the data have missing values; nan_policy='omit' drops those pairs")
        self.sizes = present if policy == "omit" else np.full(len(present), n)
        if is_single and self.sizes[0] < 2:
            raise ValueError(f"a correlation needs at least 2 complete pairs; got {present[0]}")
        self._is_usable = (present == self.sizes) & (present >= 2)

    def _allow_for(self, confounders: Confounders, strata: Integers | None) -> Mask:
        """Choose the model, and return which rows it knows."""
        from ranknull.nulls.covariates.model import on_complete_rows

        self.confounders, is_known = on_complete_rows(confounders, strata)
        self._rows, codes = (
            is_known,
            None if strata is None else np.unique_inverse(strata[is_known])[1],
        )
        self._model = null_model(codes, self.confounders)
        return is_known

    def check(self, options: Options) -> None:
        """Refuse what the model cannot take, and count the clusters if it has any."""
        if self.confounders is None:
            return
        is_present = ~(np.isnan(self._x) | np.isnan(self._y))[:, self._rows]
        is_omitted = self._is_present is not None and self._is_usable.all()
        self._model.check(options, (is_present.sum(0) > 0) | (not is_omitted))
        if self.confounders.clusters is not None:
            is_whole = self.sizes == self._x.shape[1]
            self.sizes = self._model.count(is_present | is_whole[:, None])

    def pairs(self, options: Options, warns: bool = False) -> list[tuple[Integers, Pairs]]:
        """Return the samples that have a correlation, some at a time, with their rows."""
        usable, x, y, is_present = np.arange(len(self._x)), self._x, self._y, self._is_present
        if is_present is not None:
            usable = self._is_usable.nonzero()[0]
            x, y, is_present = x[usable], y[usable], is_present[usable]
        if self.confounders is not None:
            x, y = x[:, self._rows], y[:, self._rows]
            is_other = ~(self.confounders.includes(x) | self.confounders.includes(y))
            if warns and not is_other.all():
                warn("an input is itself a covariate, so the correlation is undefined (NaN)")
            usable, x, y = usable[is_other], x[is_other], y[is_other]
            is_present = ~(np.isnan(x) | np.isnan(y))
        parts, has_constant = [], False
        for members, pairs in self._model.pair_up(x, y, is_present, options) if len(x) else ():
            in_x, in_y = pairs.constant()
            if np.count_nonzero(is_constant := in_x | in_y):
                members, pairs, has_constant = members[~is_constant], pairs.take(~is_constant), True
            if self.confounders is not None and len(members):
                members, pairs = _without_faults(members, pairs, warns)
            if len(members):
                parts.append((usable[members], pairs))
        if warns:
            self._warn(options, parts, has_constant)
        return parts

    def _warn(
        self, options: Options, parts: list[tuple[Integers, Pairs]], has_constant: bool
    ) -> None:
        if has_constant:
            fault = f"constant {self._model.constant_where}".strip()
            message = f"an input is {fault}, so the correlation is undefined (NaN)"
            warn(message, ConstantInputWarning)
        if (watch := TieWatch(options)).is_needed:
            for rows, pairs in parts:
                watch.see(pairs, (["x"] * len(rows) + ["y"] * len(rows)).__getitem__)
            watch.warn()

    def radii(self, options: Options) -> tuple[Any, Any] | None:
        """Return robust gamma's radii, for x and for y."""
        if not isinstance(options.coefficient, RobustGamma):
            return None
        of_x, of_y = self.empty(), self.empty()
        for rows, pairs in self.pairs(options):
            values = cast(ValuePairs, pairs)
            of_x[rows], of_y[rows] = options.coefficient.radii_for(values.x, values.y)
        return self.shaped(of_x), self.shaped(of_y)

    def empty(self) -> Floats:
        return np.full(len(self.sizes), np.nan)

    def shaped(self, values: NDArray) -> Any:
        return values.reshape(self.shape) if self.shape else values.item()


def _without_faults(members: Integers, pairs: Pairs, warns: bool) -> tuple[Integers, Pairs]:
    is_sound = np.ones(len(members), bool)
    for fault, in_x, in_y in pairs.other_faults():
        if warns and (in_x | in_y).any():
            warn(f"the correlation is undefined (NaN), since an input {fault}")
        is_sound &= ~(in_x | in_y)
    return members[is_sound], pairs.take(is_sound)


def _oriented(x: object, y: object, axis: AxisLike) -> tuple[Floats, Floats, list[Layout]]:
    a, b = as_data("x", x), as_data("y", y)
    for name, side in (("x", a), ("y", b)):
        if side.values.ndim == 0:
            raise ValueError(f"{name} must be a sequence of numbers, not a single one")
    ndims, axes = [a.values.ndim, b.values.ndim], [axes_of(x), axes_of(y)]
    of_x, of_y = layouts = layouts_of(axis, ndims, axes)
    if all(axes):
        warn_if_reordered("x", of_x.axes, "y", of_y.axes)
    return a.arranged(of_x.arranged).floats("x"), b.arranged(of_y.arranged).floats("y"), layouts


def _labels(strata: Any, n: int, layouts: list[Layout]) -> Integers:
    labels = as_labels("strata", strata)
    return labels[places_of("strata", strata, len(labels), _inputs(n, layouts), "rows")]


def _inputs(n: int, layouts: list[Layout]) -> list[Rows]:
    return [
        Rows(name, n, layout.axes[-1] if layout.axes else Axis())
        for name, layout in zip("xy", layouts, strict=True)
    ]
