"""The choices that a test is run with, checked once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ranknull.coefficients import find_coefficient
from ranknull.coefficients.base import Coefficient
from ranknull.common.types import Floats, Seed
from ranknull.counting.distribution import ROUNDING
from ranknull.inputs import checks
from ranknull.inputs.names import ALTERNATIVES, METHODS, TIE_RULES, choose, serial_model


class Options(NamedTuple):
    coefficient: Coefficient
    alternative: str
    method: str
    ties: str
    n_resamples: int
    rng: Seed
    #: "ar1" if the rows are in time order, and may remember their past.
    serial: str | None = None
    #: Whether more than the statistic is wanted.
    is_test: bool = True

    def statistics(self, x: NDArray, y: NDArray) -> Floats:
        return tidy(self.coefficient.of_data(x, y, self.ties, self.rng))


def tidy(statistics: Floats) -> Floats:
    """Put back on 1 a perfect correlation that rounding has moved."""
    return np.where(
        np.abs(np.abs(statistics) - 1) < ROUNDING / 100, np.sign(statistics), statistics
    )


def checked_options(
    coefficient: str | Coefficient,
    alternative: str = "two-sided",
    method: str = "auto",
    ties: str = "midrank",
    n_resamples: int = 9999,
    rng: Seed = None,
    serial: str | None = None,
) -> Options:
    ties = choose("ties", ties, TIE_RULES)
    if rng is not None:
        try:
            rng = np.random.default_rng(rng)
        except (TypeError, ValueError):
            raise ValueError(
                f"rng must be a seed of 0 or more, or a Generator; got {rng!r}"
            ) from None
    return Options(
        find_coefficient(coefficient),
        choose("alternative", alternative, ALTERNATIVES),
        choose("method", method, METHODS),
        # Weighting two extremes by their inverse mean distances gives the mean itself.
        "woodbury" if ties == "gini_weighted" else ties,
        checks.as_count("n_resamples", n_resamples),
        rng,
        serial_model(serial),
    )
