"""Whether tables that were built here equal the shipped ones, where both have values."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ranknull.building.serial import rows as serial_rows
from ranknull.building.tails import checks as tail_checks
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.common.atomic import atomic_path
from ranknull.tables import exact, fitted, manifest
from ranknull.tables.fitted import Arrays
from ranknull.tables.locations import SHIPPED

# Counts must be equal. Floats may differ in their last digits from one processor to another.
_TOLERANCE_OF_TAILS, _TOLERANCE_OF_FITS = 1e-11, 1e-7


def compare_with_shipped(manifest_file: str, names: Iterable[str], report: str) -> None:
    built = Path(manifest_file).parent
    lines = [f"{name}: {_verdict(built / name, SHIPPED / name)}" for name in names]
    with atomic_path(report) as temporary:
        temporary.write_text("\n".join(lines) + "\n")


def _verdict(built: Path, shipped: Path) -> str:
    if not shipped.exists():
        return "not shipped, so not compared"
    if manifest.sha256(built) == manifest.sha256(shipped):
        return "the same bytes as the shipped table"
    is_exact = built.parent.name == "exact"
    equal = (_compare_exact if is_exact else _compare_fitted)(built, shipped)
    if different := [str(key) for key, is_equal in equal.items() if not is_equal]:
        raise ValueError(f"{built} differs from {shipped} at {', '.join(different)}")
    if not equal:
        return "nothing in common with the shipped table"
    where = f"n = {manifest.as_ranges(equal)}" if is_exact else ", ".join(equal)
    return f"equal to the shipped table for {where}"


def _compare_exact(built: Path, shipped: Path) -> dict:
    coefficient = RANK_COEFFICIENTS[built.stem]
    theirs = {n: null for n, _, null in exact.entries(shipped, coefficient)}
    return {
        n: null.counts == theirs[n].counts
        and _is_close(null.support, theirs[n].support, _TOLERANCE_OF_TAILS)
        and _is_close(null.log_greater, theirs[n].log_greater, _TOLERANCE_OF_TAILS)
        and _is_close(null.log_less, theirs[n].log_less, _TOLERANCE_OF_TAILS)
        for n, _, null in exact.entries(built, coefficient)
        if n in theirs
    }


def _compare_fitted(built: Path, shipped: Path) -> dict:
    theirs = fitted.read_all(shipped)
    agree = {
        fitted.SERIAL.file_name: serial_rows.agree,
        fitted.TAILS.file_name: lambda _, a, b: tail_checks.agree(a, b),
    }.get(built.name, lambda _, a, b: _groups_agree(a, b))
    return {
        name: agree(name, arrays, theirs[name])
        for name, arrays in fitted.read_all(built).items()
        if name in theirs
    }


def _groups_agree(ours: Arrays, theirs: Arrays) -> bool:
    axes = [name for name in ("n", "skewness", "kurtosis", "alpha") if name in ours]
    axes = [name for name in axes if name != "kurtosis" or "n" not in ours]
    shared = [np.intersect1d(ours[name], theirs[name], return_indices=True)[1:] for name in axes]
    for name in ours.keys() - axes:
        a, b = ours[name], theirs[name]
        if name != "curve":
            for axis, (in_ours, in_theirs) in enumerate(shared):
                a, b = a.take(in_ours, axis), b.take(in_theirs, axis)
        if a.ndim == 3 and axes == ["n"]:
            # The far rungs of a ladder are past use, and where it ends depends on rounding.
            a, b = a[:, :12], b[:, :12]
        if not _is_close(a, b, _TOLERANCE_OF_FITS):
            return False
    return True


def _is_close(a: np.ndarray, b: np.ndarray, tolerance: float) -> bool:
    return a.shape == b.shape and np.allclose(a, b, tolerance, tolerance / 10, equal_nan=True)
