"""The counts of Gini's index."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ranknull.common.types import Floats
from ranknull.counting.recurrences import Recurrence

# How many open rows want a positive column and a negative one, then the same for open columns.
_State = tuple[int, int, int, int]
# The least score, and the counts from there up in steps of 2.
_Polynomial = tuple[int, NDArray]


class GiniCount(Recurrence):
    """Add rows and columns ring by ring, from the centre out.

    A pair scores twice the distance from the centre of its inner member, negated if the two
    lie on opposite sides. So a newcomer either takes a waiting partner, at no further score, or
    names the side that its own partner will come from, is scored, and waits.
    """

    algorithm = "recurrence over rings"
    _LARGEST_N = 290
    _LARGEST_N_IN_INTEGERS = 44

    @property
    def _top(self) -> int:
        return self.n**2 // 2

    def _cost(self) -> float:
        return 1.2e-7 * self.n**4 + 5e-12 * self.n**6

    def _support(self) -> Floats:
        return np.arange(-self._top, self._top + 1, 2) / self._top

    def _weights(self, one: NDArray) -> NDArray:
        states: dict[_State, _Polynomial] = {(0, 0, 0, 0): (0, one)}
        if self.n % 2:
            # The middle row and column pair up, or each waits for either side.
            states[1, 0, 1, 0] = (0, one)
        for score in range(1 + self.n % 2, self.n, 2):
            rings_left = (self.n - 1 - score) // 2
            for is_row in (True, False):
                states = _add_mirrored_pair(states, score, rings_left + is_row, rings_left)
        least, counts = states[0, 0, 0, 0]
        assert least == -self._top
        return counts


def _add_mirrored_pair(
    states: dict[_State, _Polynomial], score: int, partners_left: int, own_left: int
) -> dict[_State, _Polynomial]:
    """Add both rows of a ring, and swap the roles of rows and columns for the next call.

    Changing the side that all waiting rows want, or all waiting columns, mirrors the polynomial.
    So only states that want the positive side no less than the negative are kept.
    """
    terms: dict[_State, list[tuple[int, int, NDArray]]] = defaultdict(list)
    for (plus, minus, other_plus, other_minus), (least, counts) in sorted(states.items()):
        mirrored = (-least - 2 * (len(counts) - 1), counts[::-1])
        images = {
            (minus, plus, other_minus, other_plus): (least, counts),
            (minus, plus, other_plus, other_minus): mirrored,
            (plus, minus, other_minus, other_plus): mirrored,
            (plus, minus, other_plus, other_minus): (least, counts),
        }
        for (a, b, c, d), (start, polynomial) in images.items():
            if a + 2 < b or c + 1 < d:
                continue
            for first, second, c_left, ways, gain in (
                (1, 0, c, 1, score),
                (0, 1, c, 1, -score),
                (0, 0, c - 1, c, 0),
            ):
                for state, more_ways, more_gain in (
                    ((c_left, d, a + first + 1, b + second), 1, -score),
                    ((c_left, d, a + first, b + second + 1), 1, score),
                    ((c_left, d - 1, a + first, b + second), d, 0),
                ):
                    is_kept = own_left >= state[0] >= state[1] and state[3] <= state[2]
                    if ways and more_ways and is_kept and state[2] <= partners_left:
                        terms[state].append(
                            (start + gain + more_gain, ways * more_ways, polynomial)
                        )
    return {state: _sum(parts) for state, parts in terms.items()}


def _sum(terms: list[tuple[int, int, NDArray]]) -> _Polynomial:
    least = min(start for start, _, _ in terms)
    length = max((start - least) // 2 + len(counts) for start, _, counts in terms)
    total = np.zeros(length, terms[0][2].dtype)
    for start, ways, counts in terms:
        offset = (start - least) // 2
        total[offset : offset + len(counts)] += counts if ways == 1 else ways * counts
    return least, total
