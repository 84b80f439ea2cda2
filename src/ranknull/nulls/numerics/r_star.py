"""Barndorff-Nielsen's r*, which turns a saddlepoint into a tail Φ(-r*), with Daniels's lattice."""

from typing import NamedTuple, Self

import numpy as np

from ranknull.common.types import Floats

#: The formula is 0/0 at the mean, so a saddlepoint is solved at least this many deviations out.
MIN_DISTANCE = 0.05


class Aim(NamedTuple):
    """Each total, as a distance from the mean, and where its saddlepoint is solved."""

    sign: Floats
    distance: Floats
    step: Floats
    goal: Floats

    @classmethod
    def at(cls, totals: Floats, step: Floats, deviation: Floats | float) -> Self:
        distance = np.abs(totals)
        goal = np.maximum(distance - step / 2, MIN_DISTANCE * deviation)
        return cls(np.where(totals < 0, -1.0, 1.0), distance, step, goal)

    def sides(self, outwards: Floats, inwards: Floats) -> Floats:
        """Return the upper tail and the lower, from the one away from the mean and the other."""
        return np.where(self.sign > 0, (outwards, inwards), (inwards, outwards))


class RStar(NamedTuple):
    """r* = w + log(u/w)/w."""

    #: w, the root of twice the tail's exponent.
    root: Floats
    #: How fast w grows with the total.
    slope: Floats
    #: The factor by which a lattice raises u.
    lattice: Floats
    #: log(u/w).
    log_ratio: Floats

    @classmethod
    def of(
        cls,
        tilt: Floats,
        rate: Floats,
        variance: Floats,
        step: Floats | float,
        log_determinant: Floats | float = 0.0,
    ) -> Self:
        """Make it from t, t·K′ - K and K″, and for Skovgaard's conditional form a determinant."""
        root, half = np.sqrt(2 * rate), tilt * step / 2 + 1e-99
        slope, lattice = tilt / root, np.sinh(half) / half
        log_ratio = np.log(slope * lattice * np.sqrt(variance)) + log_determinant / 2
        return cls(root, slope, lattice, log_ratio)

    @property
    def adjustment(self) -> Floats:
        return self.log_ratio / self.root

    def log_tails(self, aim: Aim, width: Floats) -> tuple[Floats, Floats]:
        """Return the tail away from the mean, and the other. Both hold the total's own `width`."""
        from scipy.special import log_ndtr

        deviate = self.root + self.adjustment + self.slope * (aim.distance - aim.goal)
        half = self.slope * width / 2
        return log_ndtr(half - deviate), log_ndtr(half + deviate)


def hazard_of(tilt: Floats, variance: Floats) -> Floats:
    """Return about how fast the log of the tail falls with the total."""
    return np.sqrt(tilt * tilt + 0.8 / variance)
