"""Tails of a sum over strata, from the saddlepoint of their added cumulant generating functions."""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr

from ranknull.common.types import Floats, Integers, Mask
from ranknull.jit import compiled, inner
from ranknull.jit.threads import in_parts
from ranknull.nulls.budget import ROUGH_LOG_P
from ranknull.nulls.numerics.r_star import Aim, RStar, hazard_of
from ranknull.nulls.stratified import ripples
from ranknull.nulls.stratified.designs import StratifiedDesigns
from ranknull.nulls.stratified.shapes import points_of
from ranknull.nulls.tails import Tails

_MAX_STEPS, _TOLERANCE = 60, 1e-6
# The tilt; the exponent of the tail; the tilted cumulants; and how far the twins move the exponent.
_TILT, _RATE, _SECOND, _THIRD, _FOURTH, _DOUBT = range(6)


def tails(designs: StratifiedDesigns, by_moments: bool, stratum_work: float) -> Tails:
    """Return NaN where the total is too near its end. `points_of` explains the other arguments."""
    aim = Aim.at(designs.totals, designs.steps, designs.deviations)
    solved, spreads = np.full((len(designs), 6), np.nan), np.zeros(len(designs.members))
    shared = *points_of(designs, by_moments, stratum_work), designs.members, designs.counts, spreads
    each = designs.starts[:-1], designs.starts[1:], aim.sign * aim.goal, designs.deviations, solved
    in_parts(_solve_each, each, 16, *shared)
    with np.errstate(all="ignore"):
        tilt, variance = np.abs(solved[:, _TILT]), solved[:, _SECOND]
        r_star = RStar.of(tilt, solved[:, _RATE], variance, aim.step)
        outwards, inwards = r_star.log_tails(aim, aim.step)
        hazards = hazard_of(tilt, variance)
        entropies = designs.sum(designs.parts.entropies) - solved[:, _RATE]
        series = np.abs(solved[:, _FOURTH]) / variance**2 + solved[:, _THIRD] ** 2 / variance**3
        # r* assumes a smooth way from no tilt to this one, which a rare large jump breaks. The
        # tilted distribution gives a second estimate without that assumption.
        local = _log_esscher(tilt * np.sqrt(variance), solved[:, _THIRD] / variance**1.5)
        local -= solved[:, _RATE] + np.log(r_star.lattice)
        series = np.maximum(series / 16, np.abs(local - log_ndtr(-r_star.root - r_star.adjustment)))
        error = series + solved[:, _DOUBT] + (aim.step * hazards) ** 2 / 50
        error += ripples.of_strata(designs, spreads, hazards, variance, entropies)
        parity = ripples.parities(designs, designs.parts.parities[designs.members])
        error += hazards / 2 * np.sqrt(parity)
    return Tails(np.array([*aim.sides(outwards, inwards), error]).T)


def has_moments(designs: StratifiedDesigns) -> Mask:
    """Tell where every stratum's total is a sum of products, whose moments are quick."""
    return designs.sum(1 - designs.parts.is_product) == 0


def is_far(designs: StratifiedDesigns) -> Mask:
    """Tell where a normal tail would be below `ROUGH_LOG_P`, or nearly."""
    return (designs.totals / designs.deviations) ** 2 > -1.5 * ROUGH_LOG_P


def _log_esscher(pull: Floats, skew: Floats) -> Floats:
    """Return the log of a tail over its exponential bound, by Esscher's approximation."""
    normal = erfcx(pull / math.sqrt(2)) / 2
    return np.log(normal - skew / 6 * (pull**3 * normal - (pull**2 - 1) / math.sqrt(2 * math.pi)))


def normal_tails(designs: StratifiedDesigns) -> Tails:
    """Use the exact variance, and half a step's correction where there is a lattice."""
    z, half = designs.totals / designs.deviations, designs.steps / 2 / designs.deviations
    return Tails(np.array([log_ndtr(half - z), log_ndtr(half + z), 0 * z]).T)


@compiled
def _solve_each(
    starts: Integers,
    values: Floats,
    logs: Floats,
    members: Integers,
    counts: Integers,
    spreads: Floats,
    firsts: Integers,
    stops: Integers,
    goals: Floats,
    deviations: Floats,
    solved: Floats,
) -> None:
    """Solve for each saddlepoint, and fill `spreads` with the tilted variance of each stratum."""
    for k in range(len(goals)):
        sign, goal = math.copysign(1.0, goals[k]), abs(goals[k])
        tilt, low, high = goal / (deviations[k] * deviations[k]), 0.0, np.inf
        for _ in range(_MAX_STEPS):
            value = mean = second = third = fourth = 0.0
            for e in range(firsts[k], stops[k]):
                own = slice(starts[members[e]], starts[members[e] + 1])
                terms, count = _cumulants(values[0, own], logs[0, own], sign * tilt), counts[e]
                value, mean = value + count * terms[0], mean + count * sign * terms[1]
                second, third = second + count * terms[2], third + count * sign * terms[3]
                fourth, spreads[e] = fourth + count * terms[4], terms[2]
            short = goal - mean
            if short * short < _TOLERANCE * _TOLERANCE * second:
                doubt = 0.0
                for e in range(firsts[k], stops[k]):
                    own = slice(starts[members[e]], starts[members[e] + 1])
                    twin = _cumulants(values[1, own], logs[1, own], sign * tilt)[0]
                    doubt += counts[e] * abs(
                        twin - _cumulants(values[0, own], logs[0, own], sign * tilt)[0]
                    )
                solved[k, _TILT], solved[k, _RATE] = tilt, tilt * goal - value
                solved[k, _SECOND], solved[k, _THIRD] = second, third
                solved[k, _FOURTH], solved[k, _DOUBT] = fourth, doubt
                break
            low, high = (tilt, high) if short > 0 else (low, tilt)
            tilt += short / second if short < tilt * second else tilt
            tilt = tilt if low < tilt < high else (low + high) / 2


@inner
def _cumulants(
    values: Floats, logs: Floats, tilt: float
) -> tuple[float, float, float, float, float]:
    """Return the cumulant generating function, and its first four derivatives."""
    top, mode = -np.inf, 0.0
    for j in range(len(values)):
        if logs[j] + tilt * values[j] > top:
            top, mode = logs[j] + tilt * values[j], values[j]
    whole = a = b = c = d = 0.0
    for j in range(len(values)):
        exponent, u = logs[j] + tilt * values[j] - top, values[j] - mode
        if not exponent < -40:
            mass = math.exp(exponent)
            whole, a, b = whole + mass, a + mass * u, b + mass * u * u
            c, d = c + mass * u * u * u, d + mass * u * u * u * u
    a, b, c, d = a / whole, b / whole, c / whole, d / whole
    second = b - a * a
    fourth = d - 4 * a * c + 6 * a * a * b - 3 * a * a * a * a - 3 * second * second
    return top + math.log(whole), mode + a, second, c - 3 * a * b + 2 * a * a * a, fourth
