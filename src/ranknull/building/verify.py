"""Checking tables against their checksums, and against what is known without counting."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from ranknull.building.serial import rows as serial_rows
from ranknull.building.tails import checks as tail_checks
from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.coefficients.base import Moments, RankCoefficient, SimulatedKurtosis
from ranknull.counting.distribution import Counted
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.moments import null_moments
from ranknull.nulls.untied.sources import product_moment_outline
from ranknull.tables import exact, fitted, manifest
from ranknull.tables.fitted import Arrays
from ranknull.tables.format import TableError, damaged, opened

_FLOAT_TOLERANCE = 1e-10
# Of the simulated kurtosis curve, which is all that there is to check those fourth moments by.
_KURTOSIS_TOLERANCE = 0.01
_SPOT_CHECKS = 12


class Finding(NamedTuple):
    path: Path
    #: None if the table is whole.
    problem: str | None


def verify(folder: Path) -> Iterator[Finding]:
    """A finding for each table that is in the folder, or should be by its manifest."""
    listed: dict[str, str] | None = None
    if (folder / manifest.NAME).exists():
        try:
            listed = manifest.checksums(folder)
        except TableError as error:
            yield Finding(folder / manifest.NAME, str(error))
    for name in sorted({*(listed or ()), *manifest.table_names(folder)}):
        try:
            verify_file(folder / name, (listed or {}).get(name))
            if listed is not None and name not in listed:
                raise TableError(
                    f"the table {folder / name} is not in the manifest, yet lookups use it; "
                    "delete it, or build it with the others"
                )
        except TableError as error:
            yield Finding(folder / name, str(error))
        else:
            yield Finding(folder / name, None)


def verify_file(path: Path, checksum: str | None = None) -> None:
    if not path.exists():
        raise TableError(f"the table {path} is in the manifest, but missing")
    if path.parent.name == "exact":
        if not (coefficient := RANK_COEFFICIENTS.get(path.stem)):
            raise TableError(f"the table {path} is not named after a coefficient")
        verify_exact(path, coefficient)
    elif path.name not in fitted.BY_FILE_NAME:
        raise TableError(
            f"no lookup reads {path}: a table is exact/<coefficient>.h5, "
            f"or one of {', '.join(fitted.BY_FILE_NAME)}"
        )
    else:
        with opened(path) as file:
            fitted.check_kind(file, path.name)
        for name, arrays in fitted.read_all(path).items():
            if not _is_sound(path.name, name, arrays):
                raise damaged(path, f"the values of {name} are not what they should be")
    if checksum and manifest.sha256(path) != checksum:
        raise damaged(path, "its SHA-256 is not the one in the manifest")


def verify_exact(path: Path, coefficient: RankCoefficient) -> None:
    for n, _, null in exact.entries(path, coefficient):
        if fault := next(exact_faults(coefficient, n, null), None):
            raise damaged(path, f"at n = {n}, {fault}")


def exact_faults(coefficient: RankCoefficient, n: int, null: Counted) -> Iterator[str]:
    """Reading has checked that the counts sum to n!; a symmetric null is stored by its half."""
    support, pmf = null.support, null.pmf
    radius = np.zeros(len(support)) if null.radius is None else null.radius
    if not (np.diff(support) > 0).all() or abs(support[-1] - 1) > radius[-1] + 1e-12:
        yield "the values do not rise to 1"
    if not (pmf > 0).all() and null.log_greater[-1] > -700:
        yield "the tail does not fall at every value"
    if abs(null.log_greater[-1] + math.lgamma(n + 1)) > 1e-9 or abs(pmf.sum() - 1) > 1e-9:
        yield "the total is not n! permutations"
    middle = len(support) // 2
    if abs(np.logaddexp(null.log_greater[middle], null.log_less[middle - 1])) > 1e-9 or (
        coefficient.is_symmetric and not np.allclose(pmf, pmf[::-1], rtol=1e-7, atol=1e-300)
    ):
        yield "the two tails do not fit together"
    if null.counts is not None:
        recounted = Counted.from_counts(support, null.counts)
        if not all(
            np.allclose(a, b, 1e-12, 1e-15) for a, b in zip(null[1:3], recounted[1:3], strict=True)
        ):
            yield "the tails do not follow from the counts"
    moments = null_moments(coefficient, n)
    for power, wanted in ((1, 0.0), (2, moments.mu2), (3, moments.mu3), (4, moments.mu4)):
        allowed = pmf @ ((np.abs(support) + radius) ** power - np.abs(support) ** power)
        allowed += _FLOAT_TOLERANCE * moments.mu2 ** (power / 2)
        if power == 4 and isinstance(coefficient, SimulatedKurtosis):
            allowed += _KURTOSIS_TOLERANCE * moments.mu2**2
        if not abs(pmf @ support**power - wanted) <= allowed:
            yield f"moment {power} is wrong"
    if null.counts is not None and coefficient.step(n) and n > 4:
        yield from _faults_in_integers(coefficient, n, null.support, null.counts)


def _faults_in_integers(
    coefficient: RankCoefficient, n: int, support: np.ndarray, counts: tuple[int, ...]
) -> Iterator[str]:
    # The closed forms are rational in n, so a Fraction for n makes them exact.
    rational = cast(int, Fraction(n))
    step, moments = Fraction(coefficient.step(rational)), coefficient.moments(rational)
    steps_down = np.rint((1 - support) / float(step)).astype(int).tolist()
    values = [step.denominator - k * step.numerator for k in steps_down]
    for power, wanted in ((2, moments.mu2), (4, moments.mu4)):
        total = sum(count * value**power for count, value in zip(counts, values, strict=True))
        found = Fraction(total, math.factorial(n) * step.denominator**power)
        if not math.isnan(wanted) and found != wanted:
            yield f"moment {power} is not exact"


def _is_sound(file_name: str, group: str, arrays: Arrays) -> bool:
    checks: dict[str, Callable[[str, Arrays], Any]] = {
        fitted.VGGFR.file_name: _has_its_moments,
        fitted.PEARSON.file_name: _has_its_quantiles,
        fitted.TAILS.file_name: tail_checks.is_sound,
        fitted.SERIAL.file_name: serial_rows.is_sound,
        fitted.KURTOSIS.file_name: lambda _, arrays: (np.abs(arrays["kurtosis"] - 2.5) < 1).all(),
        fitted.SADDLEPOINT.file_name: lambda _, arrays: (arrays["upper"][:, 1, :4] > 0).all(),
    }
    try:
        return bool(checks[file_name](group, arrays)) if file_name in checks else True
    except (KeyError, IndexError, ValueError):
        return False


def _spots(count: int) -> list[int]:
    return np.unique(np.geomspace(1, count, _SPOT_CHECKS).astype(int) - 1).tolist()


def _has_its_moments(name: str, arrays: Arrays) -> bool:
    from ranknull.distributions.vggfr import VGGFR

    curves = list(map(VGGFR, arrays["lambda1"], arrays["lambda2"]))
    variances = [
        RANK_COEFFICIENTS[name].moments(int(n)).mu2 for n in arrays["n"][_spots(len(curves))]
    ]
    return np.allclose(arrays["mu2"][_spots(len(curves))], variances, 1e-9, 0) and all(
        np.allclose([curve.moment(power) for curve in curves], arrays[f"mu{power}"], 1e-9, 0)
        for power in (2, 4)
    )


def _has_its_quantiles(name: str, arrays: Arrays) -> bool:
    upper, lower = (arrays[side].reshape(-1, len(arrays["alpha"])) for side in ("upper", "lower"))
    rows = np.flatnonzero(~np.isnan(upper[:, 0]))
    for row in rows[_spots(len(rows))]:
        if name == "standardized":
            skewness, kurtosis = divmod(row, len(arrays["kurtosis"]))
            moments = Moments(1.0, arrays["kurtosis"][kurtosis], arrays["skewness"][skewness])
        elif name == "pearson":
            moments = product_moment_outline(int(arrays["n"][row])).moments
        else:
            moments = null_moments(RANK_COEFFICIENTS[name], int(arrays["n"][row]))
        curve = fits.pearson_curve(moments)
        expected = [curve.isf(arrays["alpha"]), curve.ppf(arrays["alpha"])]
        is_simulated = isinstance(RANK_COEFFICIENTS.get(name), SimulatedKurtosis)
        if not np.allclose(
            [upper[row], lower[row]], expected, 0.05 if is_simulated else 1e-7, 1e-9
        ):
            return False
    return bool((np.diff(upper[rows]) <= 1e-9).all() and (np.diff(lower[rows]) >= -1e-9).all())
