"""Compiled loops over blocks of pairings."""

import math

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats, Integers
from ranknull.jit import compiled, inner

Pairings = NDArray[np.uint32]


# Unsigned throughout: numba makes a float of any sum of signed and unsigned.
_U = np.uint64
GOLDEN, _MIX_1, _MIX_2 = _U(0x9E3779B97F4A7C15), _U(0xBF58476D1CE4E5B9), _U(0x94D049BB133111EB)
_FRACTION_BITS, _SMALL = _U(52), 4095
# A draw serves choices until they have this many outcomes, which leaves a bias below 1e-7.
_OUTCOMES_PER_DRAW = _U(2**28)


@inner
def split_mix(counter: np.uint64) -> np.uint64:
    """Return the output of the SplitMix64 stream, whose counter goes up by GOLDEN."""
    bits = (counter ^ (counter >> _U(30))) * _MIX_1
    bits = (bits ^ (bits >> _U(27))) * _MIX_2
    return bits ^ (bits >> _U(31))


@compiled
def shuffle(pairings: Pairings, state: NDArray[np.uint64]) -> None:
    """Fill each row with a uniform permutation, from the SplitMix64 stream at `state`.

    A random fraction times a size has a choice as its whole part, and a new fraction as the rest.
    """
    counter, n = state[0], pairings.shape[1]
    for k in range(len(pairings)):
        fraction, outcomes = _U(0), _OUTCOMES_PER_DRAW + _U(1)
        for i in range(min(n, _SMALL)):
            size = _U(i + 1)
            outcomes *= size
            if outcomes > _OUTCOMES_PER_DRAW:
                counter += GOLDEN
                fraction, outcomes = split_mix(counter) >> (_U(64) - _FRACTION_BITS), size
            fraction *= size
            j = fraction >> _FRACTION_BITS
            fraction &= (_U(1) << _FRACTION_BITS) - _U(1)
            pairings[k, i] = pairings[k, j]
            pairings[k, j] = i
        for i in range(_SMALL, n):
            counter += GOLDEN
            j = _U((split_mix(counter) >> _U(12)) * 2.0**-52 * (i + 1))
            pairings[k, i] = pairings[k, j]
            pairings[k, j] = i
    state[0] = counter


@compiled
def within_strata(pairings: Pairings, strata: Integers, firsts: Integers) -> Pairings:
    """Move each pairing's entries to their own strata, in the order that they have.

    That makes a uniform permutation a uniform one within every stratum.
    """
    within, places = np.empty(pairings.shape, np.uint32), np.empty(len(firsts), np.int64)
    for k in range(len(pairings)):
        for stratum in range(len(firsts)):
            places[stratum] = firsts[stratum]
        for entry in pairings[k]:
            within[k, places[strata[entry]]] = entry
            places[strata[entry]] += 1
    return within


@compiled
def product_sums(pairings: Pairings, x: Floats, y: Floats) -> Floats:
    sums = np.empty(len(pairings))
    for k, row in enumerate(pairings):
        total = 0.0
        for i in range(len(row)):
            total += x[i] * y[row[i]]
        sums[k] = total
    return sums


@compiled
def table_sums(pairings: Pairings, scores: Floats, x_codes: Integers, y_codes: Integers) -> Floats:
    sums = np.empty(len(pairings))
    for k, row in enumerate(pairings):
        total = 0.0
        for i in range(len(row)):
            total += scores[x_codes[i], y_codes[row[i]]]
        sums[k] = total
    return sums


@compiled
def most_concordant(pairings: Pairings, x_codes: Integers, y_codes: Integers) -> Pairings:
    """Break each pairing's ties so that both columns rise together within them."""
    n = pairings.shape[1]
    x_starts = np.searchsorted(x_codes, np.arange(x_codes[-1] + 1))
    y_starts = np.searchsorted(y_codes, np.arange(y_codes[-1] + 1))
    broken, x_of_y = np.empty_like(pairings), np.empty(n, np.int64)
    next_x, next_y = x_starts.copy(), y_starts.copy()
    for k, row in enumerate(pairings):
        next_x[:], next_y[:] = x_starts, y_starts
        for i in range(n):
            x_of_y[next_y[y_codes[row[i]]]] = x_codes[i]
            next_y[y_codes[row[i]]] += 1
        for j in range(n):
            broken[k, next_x[x_of_y[j]]] = j
            next_x[x_of_y[j]] += 1
    return broken


@compiled
def next_tables(
    pairings: Pairings, log_ways: Floats, state: Integers, x_sizes: Integers, y_sizes: Integers
) -> int:
    """Fill in the next contingency tables with these margins, and return how many there were.

    Each comes as the one pairing in which y rises within every class of x, with the log of its
    share of all pairings, but for a constant. `state` holds the last one's classes, or -1s.
    """
    n, n_unique = len(state), len(y_sizes)
    y_starts, ends = np.cumsum(y_sizes) - y_sizes, np.repeat(np.cumsum(x_sizes), x_sizes)
    left = y_sizes.copy()
    for taken in state[state >= 0]:
        left[taken] -= 1
    logs = np.array([math.log(max(k, 1)) for k in range(n + 1)])
    i, filled = (0 if state[0] < 0 else n - 1), 0
    while i >= 0 and filled < len(pairings):
        if state[i] >= 0:
            left[state[i]] += 1
            choice = state[i] + 1
        else:
            choice = state[i - 1] if i and ends[i - 1] == ends[i] else 0
        while choice < n_unique and left[choice] == 0:
            choice += 1
        room = 0
        for later in range(choice, n_unique):
            room += left[later]
        if room < ends[i] - i:
            state[i] = -1
            i -= 1
            continue
        state[i] = choice
        left[choice] -= 1
        if i < n - 1:
            i += 1
            continue
        run, log_way = 0, 0.0
        for k in range(n):
            run = run + 1 if k and state[k] == state[k - 1] and ends[k] == ends[k - 1] else 1
            log_way -= logs[run]
            pairings[filled, k] = y_starts[state[k]]
        log_ways[filled] = log_way
        filled += 1
    return filled
