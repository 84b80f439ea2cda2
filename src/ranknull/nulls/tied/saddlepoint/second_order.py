"""The next term of the saddlepoint's series, for a sum of terms far out in a small sample."""

import math

import numpy as np

from ranknull.common.types import Floats
from ranknull.nulls.numerics.tilting import likeliest_shares


def second_term(
    scores: Floats, rows: Floats, columns: Floats, goal: float, n: int, pull: float
) -> float:
    """Return it as a share of the first. Scores are `standardized`; `pull` is tilt × deviation.

    The density's term is ρ4/8 - ρ13/8 - ρ23/12, in the cumulants of a row's column and score when
    the rows choose independently, less Stirling's term for the margins. The rest makes it a tail's.
    """
    from scipy.linalg.lapack import dpotrf, dtrtri

    shares, width = likeliest_shares(scores, rows, columns, goal), len(columns)
    if shares is None:
        return math.nan
    values, spare = np.eye(width) - shares[:, None], columns.argmax()
    values[..., spare] = scores - (shares * scores).sum(1, keepdims=True)
    masses, values = (rows[:, None] * shares).ravel(), values.reshape(-1, width)
    factor, failure = dpotrf(values.T * masses @ values)
    if failure:
        return math.nan
    axes = dtrtri(factor)[0]
    values = values @ axes
    lengths, by_row = (values**2).sum(1), values.reshape(len(rows), width, width)
    covariances = (by_row * shares[..., None]).transpose(0, 2, 1) @ by_row
    within = np.trace(covariances, axis1=1, axis2=2) ** 2 + 2 * (covariances**2).sum((1, 2))
    drift = masses * lengths @ values
    third = ((values.T[:, None] * (masses * values.T) @ values) ** 2).sum()
    density = (masses @ lengths**2 - rows @ within - drift @ drift) / 8 - third / 12
    skew = drift @ axes[spare] / math.sqrt(n * axes[spare] @ axes[spare])
    return float((density - (1 - (1 / columns).sum()) / 12) / n - (1 / pull + skew / 2) / pull)
