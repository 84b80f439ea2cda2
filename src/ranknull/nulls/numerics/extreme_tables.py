"""The two ends of many nulls at once: the tables in which y rises with x, and falls."""

import numpy as np

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled
from ranknull.jit.threads import in_parts
from ranknull.nulls.numerics.masses import log_factorial_table
from ranknull.nulls.tied.patterns import Patterns

#: A table's log probability, its sum of products of scores, and its Kendall's total.
LOG_P, PRODUCTS, CONCORDANCE = range(3)


def ends_of(patterns: Patterns, x: Integers, y: Integers) -> Floats:
    """[pair, the upper end and the lower, field]."""
    found, table = np.zeros((len(x), 2, 3)), log_factorial_table(patterns.n.max())
    in_parts(
        _sort_each, (x, y, found), 8192, patterns.sizes, patterns.starts, patterns.scores, table
    )
    return found


@compiled
def _sort_each(
    sizes: Integers,
    starts: Integers,
    scores: Floats,
    log_factorials: Floats,
    x: Integers,
    y: Integers,
    found: Floats,
) -> None:
    for k in range(len(x)):
        for side in range(2):
            step, end = 1 - 2 * side, found[k, side]
            j = starts[y[k] + 1] if side else starts[y[k]] - 1
            free = n = tied = 0
            for i in range(starts[x[k]], starts[x[k] + 1]):
                need, n, tied = sizes[i], n + sizes[i], tied + sizes[i] ** 2
                end[LOG_P] += log_factorials[need]
                while need:
                    if not free:
                        j += step
                        free, tied = sizes[j], tied + sizes[j] ** 2
                        end[LOG_P] += log_factorials[free]
                    count = need if need < free else free
                    need, free, tied = need - count, free - count, tied - count * count
                    end[LOG_P] -= log_factorials[count]
                    end[PRODUCTS] += count * scores[i] * scores[j]
            end[LOG_P] -= log_factorials[n]
            end[CONCORDANCE] = step * (n * n - tied) / 2
