"""The groups of the fitted tables: kurtoses, VGGFR parameters, critical values and saddlepoints."""

import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ranknull.coefficients import RANK_COEFFICIENTS
from ranknull.coefficients.base import Moments, SimulatedKurtosis
from ranknull.coefficients.linear import LinearCoefficient
from ranknull.counting.enumeration import LARGEST_N_TO_SORT
from ranknull.nulls.untied import fits
from ranknull.nulls.untied.moments import measured_kurtosis, null_moments
from ranknull.nulls.untied.sources import product_moment_outline
from ranknull.tables import fitted
from ranknull.tables.fitted import Arrays

Config = Mapping[str, Any]

TABLES = {
    "kurtosis": fitted.KURTOSIS,
    "vggfr": fitted.VGGFR,
    "pearson": fitted.PEARSON,
    "saddlepoint": fitted.SADDLEPOINT,
}
_SIMULATED_SIZES = (13, 16, 20, 26, 35, 50, 80, 150, 400, 1000)
# Counted kurtoses hold the curve's near end. They zigzag with parity by about this much.
_ERROR_OF_COUNTED, _FIRST_ON_CURVE = 1e-3, 9


def groups_of(table: str) -> list[str]:
    coefficients = RANK_COEFFICIENTS.items()
    return {
        "kurtosis": [name for name, c in coefficients if isinstance(c, SimulatedKurtosis)],
        "vggfr": [name for name, c in coefficients if c.is_symmetric],
        "pearson": ["standardized", "pearson", *RANK_COEFFICIENTS],
        "saddlepoint": [name for name, c in coefficients if isinstance(c, LinearCoefficient)],
    }[table]


def job_seed(seed: int, *labels: object) -> np.random.SeedSequence:
    """A stream of its own for each job, which no other job's presence changes."""
    return np.random.SeedSequence([seed, *(zlib.crc32(str(label).encode()) for label in labels)])


def build_group(
    table: str, group: str, settings: Config, kurtosis_files: Iterable[str], output: str
) -> None:
    kurtoses = next((fitted.read_all(Path(path))[group] for path in kurtosis_files), None)
    if table == "kurtosis":
        arrays = _kurtoses(group, settings)
    elif table == "saddlepoint":
        arrays = _ladders(group)
    elif group == "standardized":
        arrays = _standardized_quantiles(settings)
    elif table == "vggfr":
        arrays = _vggfr_parameters(_moments_by_size(group, settings["max_n"], kurtoses))
    else:
        arrays = _critical_values(group, settings, kurtoses)
    TABLES[table].write(Path(output), {group: arrays})


def join_groups(table: str, paths: Iterable[str], output: str) -> None:
    groups = {
        name: arrays for path in paths for name, arrays in fitted.read_all(Path(path)).items()
    }
    TABLES[table].write(Path(output), groups)


def _moments_by_size(name: str, max_n: int, kurtoses: Arrays | None) -> dict[int, Moments]:
    return {n: null_moments(RANK_COEFFICIENTS[name], n, kurtoses) for n in range(3, max_n + 1)}


def _kurtoses(name: str, settings: Config) -> Arrays:
    coefficient = RANK_COEFFICIENTS[name]
    assert isinstance(coefficient, SimulatedKurtosis)
    sizes = np.array([*range(5, LARGEST_N_TO_SORT + 1), *_SIMULATED_SIZES])
    measured = (
        measured_kurtosis(
            coefficient, n, settings["ranks"] // n, job_seed(settings["seed"], name, n)
        )
        for n in sizes.tolist()
    )
    kurtosis, error = np.array(list(measured)).T
    limits, terms = map(
        np.array, zip(*map(coefficient.kurtosis_curve, sizes.tolist()), strict=True)
    )
    weights = (sizes >= _FIRST_ON_CURVE) / np.hypot(error, _ERROR_OF_COUNTED * (error == 0))
    curve = np.linalg.lstsq(terms * weights[:, None], (kurtosis - limits) * weights)[0]
    return {"n": sizes, "kurtosis": kurtosis, "standard_error": error, "curve": curve}


def _vggfr_parameters(moments_by_size: dict[int, Moments]) -> Arrays:
    rows = []
    for n, moments in moments_by_size.items():
        with suppress(ValueError):  # the nulls of the smallest n are outside the family
            fit = fits.fit_vggfr(moments)
            rows.append((n, moments.mu2, moments.mu4, fit.lambda1, fit.lambda2, fit.loss))
    return dict(zip(fitted.VGGFR.meanings, map(np.array, zip(*rows, strict=True)), strict=True))


def _critical_values(name: str, settings: Config, kurtoses: Arrays | None) -> Arrays:
    if name == "pearson":
        sizes = range(3, settings["max_n"] + 1)
        curves = {n: fits.student_curve(product_moment_outline(n).moments) for n in sizes}
    else:
        moments = _moments_by_size(name, settings["max_n"], kurtoses)
        curves = {n: fits.pearson_curve(of_n) for n, of_n in moments.items()}
    alpha = np.sort(settings["alphas"])
    return {
        "n": np.array(list(curves)),
        "alpha": alpha,
        "upper": np.array([curve.isf(alpha) for curve in curves.values()]),
        "lower": np.array([curve.ppf(alpha) for curve in curves.values()]),
    }


def _standardized_quantiles(settings: Config) -> Arrays:
    alpha, step = np.sort(settings["alphas"]), settings["step"]
    skewness, kurtosis = (
        np.arange(start, stop + step / 2, step).round(10)
        for start, stop in ((0, settings["max_skewness"]), (1 + step, settings["max_kurtosis"]))
    )
    upper, lower = np.full((2, len(skewness), len(kurtosis), len(alpha)), np.nan)
    for i, k in np.argwhere(kurtosis > skewness[:, None] ** 2 + 1 + 1e-9):
        curve = fits.pearson_curve(Moments(1.0, kurtosis[k], skewness[i]))
        upper[i, k], lower[i, k] = curve.isf(alpha), curve.ppf(alpha)
    axes = {"skewness": skewness, "kurtosis": kurtosis, "alpha": alpha}
    return {**axes, "upper": upper, "lower": lower}


def _ladders(name: str) -> Arrays:
    from ranknull.nulls.untied.saddlepoint.cumulants import BINS, SMALLEST_N, climb_untied

    coefficient = RANK_COEFFICIENTS[name]
    assert isinstance(coefficient, LinearCoefficient)
    sizes = list(range(SMALLEST_N, BINS + 1))
    while sizes[-1] < 10**7:
        sizes.append(round(sizes[-1] * (1.1 if sizes[-1] < 1000 else 2)))
    arrays = {"n": np.array(sizes)}
    for side, sign in [("upper", 1), ("lower", -1)][: 1 if coefficient.is_symmetric else 2]:
        ladders = [climb_untied(coefficient, n, sign) for n in sizes]
        arrays[side] = np.full((len(sizes), *max(ladder.shape for ladder in ladders)), np.nan)
        for row, ladder in zip(arrays[side], ladders, strict=True):
            row[: len(ladder)] = ladder
    return arrays
