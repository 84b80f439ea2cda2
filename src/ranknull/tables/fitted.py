"""Tables of fitted and approximated values: a group of named arrays for each coefficient."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.tables import format
from ranknull.tables.locations import copies_of, search_setting

Arrays = dict[str, NDArray]


class Table(NamedTuple):
    file_name: str
    description: str
    algorithm: str
    meanings: Mapping[str, str]

    def groups(self, name: str) -> tuple[Arrays, ...]:
        """The group of this name in each copy of the table, in search order."""
        return _groups(self.file_name, name, search_setting())

    def row(self, name: str, n: int) -> tuple[Arrays, int] | None:
        """The first group that covers n, and the index of n in it."""
        for arrays in self.groups(name):
            index = int(np.searchsorted(arrays["n"], n))
            if index < len(arrays["n"]) and arrays["n"][index] == n:
                return arrays, index
        return None

    def write(self, path: Path, groups: Mapping[str, Arrays]) -> None:
        with format.created(path, self.description) as file:
            format.write_attributes(file, algorithm=self.algorithm)
            for name, arrays in groups.items():
                format.write_arrays(file.create_group(name), arrays, self.meanings)


def read_all(path: Path) -> dict[str, Arrays]:
    with format.opened(path) as file:
        return {name: format.read_arrays(file[name]) for name in file}


def check_kind(file: format.Group, file_name: str) -> None:
    """Refuse another table under this name. Either of its two texts is enough to know it by."""
    table = BY_FILE_NAME[file_name]
    algorithm = format.read_text(file, "algorithm") if "algorithm" in file.attrs else None
    if algorithm != table.algorithm and format.read_text(file, "description") != table.description:
        raise format.misnamed(file)


@lru_cache(maxsize=128)
def _groups(file_name: str, name: str, setting: object) -> tuple[Arrays, ...]:
    found = []
    for path in copies_of(file_name):
        with format.opened(path) as file:
            check_kind(file, file_name)
            if name in file:
                found.append(format.read_arrays(file[name]))
    return tuple(found)


VGGFR = Table(
    "vggfr.h5",
    "Parameters of the VGGFR curve with the null moments of each coefficient, by sample size.",
    "root of log variance and kurtosis",
    {
        "n": "sample size",
        "mu2": "second central moment of the null",
        "mu4": "fourth central moment of the null",
        "lambda1": "the density is proportional to (1 - |r|^lambda1)^lambda2",
        "lambda2": "see lambda1",
        "loss": "the larger absolute error of the curve in mu2 and mu4",
    },
)

PEARSON = Table(
    "pearson.h5",
    "Quantiles of Pearson curves: standardized ones, those with the null moments of each rank "
    "coefficient (before the continuity correction), and the null of Pearson's r.",
    "quantiles of the Pearson type that four moments select",
    {
        "n": "sample size",
        "skewness": "grid of skewness",
        "kurtosis": "grid of kurtosis (3 for a normal curve)",
        "alpha": "probability in one tail",
        "upper": "[n, alpha] or [skewness, kurtosis, alpha]: alpha lies above; NaN if impossible",
        "lower": "as upper, with alpha below",
    },
)

KURTOSIS = Table(
    "kurtosis.h5",
    "Null kurtosis of the coefficients that have no closed form for it.",
    "enumeration to n = 11, seeded simulation above, and a weighted least-squares curve",
    {
        "n": "sample size",
        "kurtosis": "mu4 / mu2^2",
        "standard_error": "of the simulation; 0 where the kurtosis is counted",
        "curve": "factors of the terms that correct the limiting kurtosis",
    },
)

SADDLEPOINT = Table(
    "saddlepoint.h5",
    "Cumulant generating functions of the linear coefficients, for the saddlepoint method.",
    "McCullagh's approximation to the permanent",
    {
        "n": "sample size; the nearest serves any other",
        "upper": "[n, rung, (tilt, rate, mean, variance, log determinant)], padded with NaN",
        "lower": "as upper, for the lower tail of a skewed null",
    },
)

TAILS = Table(
    "tails.h5",
    "Simulated upper tails of symmetric nulls without ties, past their exact tables.",
    "tilted Metropolis walks, joined by bridge sampling",
    {
        "n": "sample size; others are interpolated",
        "draws": "the effort of the simulation, as in the config",
        "seed": "the config's seed",
        "variance": "of the null, not simulated",
        "r": "[n, point]: values of the coefficient above 0, ascending, padded with NaN",
        "log_p": "the natural log of P(R >= r), which is straight between the points",
        "standard_error": "of log_p",
    },
)

SERIAL = Table(
    "serial.h5",
    "Nulls of a trend and of two series, given n and the measured lag-1 autocorrelations.",
    "Student curves fitted to simulated first-order autoregressions",
    {
        "n": "length of the series; others are interpolated",
        "draws": "the effort of the simulation, as in the config",
        "seed": "the config's seed",
        "variance": "[n, term]: factors of the terms that correct the log of the limiting variance",
        "df": "[n, term]: the same for the degrees of freedom",
    },
)

BY_FILE_NAME = {
    table.file_name: table for table in (VGGFR, PEARSON, KURTOSIS, SADDLEPOINT, TAILS, SERIAL)
}
