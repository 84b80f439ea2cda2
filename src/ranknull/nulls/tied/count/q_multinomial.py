"""Kendall's total against an untied column, from its generating function.

The discordant pairs are the inversions of a word with the tied column's classes for letters, which
the q-multinomial coefficient counts. It is evaluated round a circle whose radius centres it on the
observed count, so that a Fourier sum has the tail to full relative precision at any depth.
"""

import numpy as np

from ranknull.common.arrays import groups_of
from ranknull.common.types import Floats, Integers
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.designs import Designs

_VALUES_AT_A_TIME = 2**20
# Series and aliases are cut off at e^-this.
_DEPTH = 40.0


def tails(designs: Designs) -> Tails:
    tails, patterns = Tails.unknown(len(designs)), designs.patterns
    tied = np.where(patterns.n_unique[designs.x] < designs.n, designs.x, designs.y)
    for n, members in groups_of(designs.n):
        size = max(1, _VALUES_AT_A_TIME // n**2)
        for part in (members[at : at + size] for at in range(0, len(members), size)):
            sizes = (patterns.sizes_of(column) for column in tied[part])
            counts = np.array([np.bincount(one, minlength=n + 1) for one in sizes])
            # The power of 1 - q^k in the coefficient, for k = 1..n.
            powers = 1 - counts[:, :0:-1].cumsum(1)[:, ::-1]
            tails.values[part] = _tails(powers, designs.totals[part])
    return tails


def _tails(powers: Integers, totals: Floats) -> Floats:
    from scipy import fft

    k = np.arange(1, powers.shape[1] + 1)
    pairs, deviation = powers @ k, np.sqrt(powers @ k**2 / 12)
    fewer = np.rint((pairs - np.abs(totals)) / 2).astype(np.int64)
    tilt = _tilts(powers, fewer, deviation)[:, None]
    length = fft.next_fast_len(int(pairs.max()) + 1, real=True)
    # The log of the product is a power series in q, which is wrapped round the circle.
    terms = -(-int(_DEPTH / tilt.min() + 2) // length) * length
    series = np.zeros((len(powers), terms))
    for factor in k[k < terms].tolist():
        series[:, factor::factor] -= factor * powers[:, factor - 1, None]
    degree = np.arange(terms)
    series *= np.exp(-tilt * degree) / np.maximum(degree, 1)
    logs = fft.rfft(series.reshape(len(powers), -1, length).sum(1))
    tilted = fft.irfft(np.exp(logs - logs[:, :1]), length)
    past = fewer[:, None] - degree[:length]
    below = (tilted * np.exp(-tilt * np.abs(past)) * (past > 0)).sum(1)
    scale = logs[:, 0].real + tilt[:, 0] * fewer - powers @ np.log(k)
    near = scale + np.log(below + tilted[np.arange(len(fewer)), fewer])
    far = np.log1p(-np.exp(scale) * below)
    is_upper = totals >= 0
    return np.stack([np.where(is_upper, near, far), np.where(is_upper, far, near), 0 * near], 1)


def _tilts(powers: Integers, count: Integers, deviation: Floats) -> Floats:
    """Return the t at which q = e^-t makes `count` about the mean, but at least 2/deviation."""
    k, low, high = np.arange(1, powers.shape[1] + 1), np.log(2 / deviation), np.log(8.0)
    for _ in range(12):
        middle = (low + high) / 2
        q = np.exp(-np.exp(middle)[:, None] * k)
        mean = -(powers * k * q / (1 - q)).sum(1)
        is_low = mean > count + 0.1
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return np.exp(high)
