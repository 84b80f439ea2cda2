"""The null of a statistic t, given n and the autocorrelations that were measured.

For independent rows t is nearly standard normal. With memory it is nearly Student's t, of a scale
and degrees of freedom that serial.h5 gives. The curve is Wallace's (1959) form of Student's, in
which sqrt(df log(1 + t² / (df variance))) is standard normal.

The table holds corrections to the limit for long series. They are functions of the effective
sample size that vanish as it grows, so the last row also serves every longer series.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri_exp

from ranknull.common.types import Floats, Integers
from ranknull.tables.fitted import SERIAL, Arrays
from ranknull.tables.format import TableError

MIN_N = 10
TOO_SHORT = (
    f"a series of fewer than {MIN_N} times is too short to measure its serial correlation, "
    "so its p-value is the classical one, for independent rows"
)
#: A lower autocorrelation is taken for this one, which errs towards larger p-values.
MIN_AUTOCORRELATION = -0.6
# The rank correlation of normals, (6/π) asin(ρ/2), as weights of odd powers of ρ.
_POWERS = {1: 0.9549, 3: 0.0398, 5: 0.0053}
# Below about this effective size, the corrections level off.
_SMALL_SIZE = 10
_ENVELOPE_POINTS = 6


class Curve(NamedTuple):
    variance: Floats
    df: Floats

    def deviate(self, t: Floats) -> Floats:
        """Return the standard normal value that has the same tails as t."""
        return np.sign(t) * np.sqrt(self.df * np.log1p(t * t / (self.df * self.variance)))

    def statistic(self, deviate: Floats | float) -> Floats:
        """Invert `deviate`."""
        with np.errstate(over="ignore"):
            squared = self.df * self.variance * np.expm1(deviate * deviate / self.df)
        return np.sign(deviate) * np.sqrt(squared)


class Terms(NamedTuple):
    """The limit for long series, and the terms [design, term] of the logs of its corrections."""

    limit: Curve
    of_variance: Floats
    of_df: Floats

    @classmethod
    def of(cls, n: Integers, a: Floats, b: Floats | None = None) -> "Terms":
        """Take the autocorrelation of each of two series, or of one that is set against time."""
        a = np.clip(a, MIN_AUTOCORRELATION, 1 - 1 / n)
        other = 1.0 if b is None else np.clip(b, MIN_AUTOCORRELATION, 1 - 1 / n)
        # Bartlett's formula: 1 and twice the sum, over all lags, of the products of correlations.
        inflation = sum(
            u * v * (2 / (1 - a**i * other**j) - 1)
            for i, u in _POWERS.items()
            for j, v in _POWERS.items()
        )
        q = 1 / (1 + n / inflation / _SMALL_SIZE)
        if b is None:
            of_variance, of_df = [q, q**2, q**3, q**4], [q**0, q, q**2]
        else:
            both, squares = a + other, a**2 + other**2
            of_variance = [q, q**2, q**3, q * both, q**2 * both, q * squares, q * a * other]
            of_df = [q**0, q, squares]
        limit = Curve(np.asarray(inflation), n / inflation + 2)
        return cls(limit, np.transpose(of_variance), np.transpose(of_df))

    def curve(self, variance: Floats, df: Floats) -> Curve:
        """Apply the terms' factors, which may differ from design to design."""
        return Curve(
            self.limit.variance * np.exp((self.of_variance * variance).sum(1)),
            self.limit.df * np.exp((self.of_df * df).sum(1)),
        )


def tabled(name: str, n: Integers, a: Floats, b: Floats | None = None) -> Curve:
    """Return the null of "trend", or of a coefficient between two series."""
    rows = _rows(name)
    variance, df = (
        np.transpose([np.interp(np.log(n), np.log(rows["n"]), term) for term in rows[key].T])
        for key in ("variance", "df")
    )
    return Terms.of(n, a, b).curve(variance, df)


class Envelope(NamedTuple):
    """The null of a trend: the widest of the curves at its autocorrelation and at lower ones.

    So more memory never gives a smaller p-value, even far out where the simulation says little.
    """

    #: Each field is [autocorrelation, design].
    curves: Curve

    @classmethod
    def of(cls, n: Integers, a: Floats) -> "Envelope":
        lower = np.linspace(np.minimum(a, 0), a, _ENVELOPE_POINTS)
        curves = tabled("trend", np.tile(n, len(lower)), lower.ravel())
        return cls(Curve(*(values.reshape(lower.shape) for values in curves)))

    def deviate(self, t: Floats) -> Floats:
        return np.sign(t) * self.curves.deviate(np.abs(t)).min(0)

    def statistic(self, deviate: float) -> Floats:
        return np.sign(deviate) * self.curves.statistic(abs(deviate)).max(0)


def longest(name: str) -> int:
    return int(_rows(name)["n"][-1])


def _rows(name: str) -> Arrays:
    """Return the rows of every copy of the table. For each n, the first copy's counts."""
    if not (groups := SERIAL.groups(name)):
        raise TableError(f"the table {SERIAL.file_name} is missing; reinstall ranknull")
    joined = {key: np.concatenate([own[key] for own in groups]) for key in ("n", "variance", "df")}
    first = np.unique(joined["n"], return_index=True)[1]
    return {key: values[first] for key, values in joined.items()}


def t_of_tail(log_tail: Floats, n: Integers) -> Floats:
    """Return the t of two series, from its upper tail for independent rows, which knows of ties."""
    return Curve(np.ones(len(n)), n.astype(float)).statistic(-ndtri_exp(log_tail))
