"""The report's heat maps: one with the numbers of a few variables, and a picture of many."""

import base64
import struct
import zlib
from typing import Any

import numpy as np

from ranknull.batch.pairs.screen import Screen
from ranknull.batch.pairs.testing import Outcomes, PairTester
from ranknull.common.types import Floats, Integers

MOST_WITH_NUMBERS = 24
# A pixel takes under a byte of the page, and all of a table's coefficients share these.
_MOST_IN_A_PICTURE, _MOST_PIXELS = 1000, 3e6
# Blue and red stay apart for colour-blind readers.
NEGATIVE, ZERO, POSITIVE, UNDEFINED = (33, 102, 172), (247, 247, 247), (178, 24, 43), (187,) * 3
_SHADES = 20


def colour(r: float) -> bytes:
    end, weight = POSITIVE if r > 0 else NEGATIVE, min(abs(r), 1.0)
    return bytes(round(zero + weight * (full - zero)) for zero, full in zip(ZERO, end, strict=True))


def leading(screen: Screen, by_strength: Outcomes, most: int) -> tuple[Integers, Integers]:
    """The variables for the rows and for the columns, in the file's order.

    A table with more than `most` gives those of its strongest pairs.
    """
    names, _, split = screen.study.variables[:3]
    count = len(by_strength.x)
    first = np.full(len(names), 2 * count)
    for offset, side in enumerate((by_strength.x, by_strength.y)):
        np.minimum.at(first, side, np.arange(offset, 2 * count, 2))

    def of_table(variables: Integers) -> Integers:
        if len(variables) <= most:
            return variables
        best = variables[first[variables].argsort(kind="stable")[:most]]
        return np.sort(best[first[best] < 2 * count])

    every = np.arange(len(names))
    return of_table(every[: split or None]), of_table(every[split:])


def picture(screen: Screen, by_strength: Outcomes) -> dict[str, Any] | None:
    """Clustered, with a pixel for each pair. None if the map with numbers can have them all."""
    names, _, split = screen.study.variables[:3]
    if max(split, len(names) - split) <= MOST_WITH_NUMBERS:
        return None
    share = int((_MOST_PIXELS / len(screen.study.options.tests)) ** 0.5)
    rows, columns = leading(screen, by_strength, min(_MOST_IN_A_PICTURE, share))
    if not (len(rows) and len(columns)):
        return None
    r = _statistics(screen, rows, columns)
    down = _clustered(r, is_square=not split)
    across = _clustered(r.T, is_square=False) if split else down
    return {
        "rows": list(map(str, names[rows[down]])),
        "columns": list(map(str, names[columns[across]])),
        "png": base64.b64encode(_png(r[down][:, across])).decode(),
        "is_square": not split,
        "is_partial": len(np.union1d(rows, columns)) < len(names),
        "has_undefined": bool(np.isnan(r).any()),
    }


def _statistics(screen: Screen, rows: Integers, columns: Integers) -> Floats:
    """Computed anew, since a threshold drops most of them."""
    variables, chosen = screen.study.variables, np.union1d(rows, columns)
    tester = PairTester(variables.take(chosen), screen.options._replace(rng=0), screen.budget)
    r = np.ones((len(rows), len(columns)))
    if variables.split:
        x, y = np.indices(r.shape).reshape(2, -1)
        r[x, y] = tester.statistics(x, y + len(rows))
    else:
        x, y = np.triu_indices(len(rows), 1)
        r[x, y] = r[y, x] = tester.statistics(x, y)
    return r


def _clustered(r: Floats, is_square: bool) -> Integers:
    """An order of the rows by average linkage: on 1 − r, or between two tables on whole rows."""
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import pdist, squareform

    if len(r) < 3:
        return np.arange(len(r))
    known = np.nan_to_num(r).clip(-1, 1)
    distances = squareform(1 - known, checks=False) if is_square else pdist(known)
    return leaves_list(linkage(distances, "average"))


def _png(r: Floats) -> bytes:
    shades = np.where(np.isnan(r), _SHADES + 1, np.rint(r.clip(-1, 1) * _SHADES)) + _SHADES
    palette = b"".join(map(colour, np.linspace(-1, 1, 2 * _SHADES + 1))) + bytes(UNDEFINED)
    # Each line starts with a 0, for "not filtered".
    lines = np.pad(shades.astype(np.uint8), ((0, 0), (1, 0))).tobytes()
    header = struct.pack(">IIBBBBB", r.shape[1], r.shape[0], 8, 3, 0, 0, 0)
    chunks = b"IHDR" + header, b"PLTE" + palette, b"IDAT" + zlib.compress(lines), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )
