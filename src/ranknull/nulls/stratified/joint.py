"""Tails of a sum over strata from one saddlepoint for all of their tables together.

The total is shared out so that every stratum's likeliest table has the same tilt. Exponents,
variances and log determinants then add, and go into Skovgaard's conditional form of r*.
"""

import numpy as np

from ranknull.coefficients.base import Form
from ranknull.common.types import Floats, Integers
from ranknull.nulls.numerics.r_star import Aim, RStar, hazard_of
from ranknull.nulls.stratified import ripples
from ranknull.nulls.stratified.designs import Parts, StratifiedDesigns
from ranknull.nulls.tails import Tails
from ranknull.nulls.tied.saddlepoint import solver_of
from ranknull.nulls.tied.saddlepoint.solver import (
    COARSENESS,
    FIELDS,
    KURTOSIS,
    LOG_DETERMINANT,
    PARITY,
    RATE,
    TILT,
    VARIANCE,
)

_MAX_STEPS, _TOLERANCE = 8, 0.01
# Weights of the sources of error, set to exceed it for about 95% of the corpus: the sum's kurtosis
# and its square, the strata's own as they go deep, a coarse lattice, and a parity that is not sure.
_LINEAR, _SQUARED, _DEEP, _STEPPED, _UNSURE_PARITY = 0.015, 0.2, 0.008, 0.1, 0.2
# The same for the square of the shift that r* makes, which grows with the number of small strata.
_SHIFTED = {Form.PRODUCT: 0.8, Form.CONCORDANCE: 0.45}


def tails(designs: StratifiedDesigns) -> Tails:
    """Return NaN where some stratum's share of the total is too near its end."""
    aim = Aim.at(designs.totals, designs.steps, designs.deviations)
    parts, lengths = designs.parts, np.diff(designs.starts)

    def total(of_entries: Floats) -> Floats:
        return np.add.reduceat(of_entries * designs.counts, designs.starts[:-1])

    signs, members = aim.sign.repeat(lengths), designs.members
    ends = np.abs(parts.ends[0][members, (signs < 0) * 1])
    # The first shares go by variance, but for a stratum that this would bring near its end.
    goals = (aim.goal / designs.deviations**2).repeat(lengths) * parts.variances[members]
    goals = ends * np.tanh(goals / ends)
    room = (ends - goals) * goals
    goals += room * ((aim.goal - total(goals)) / total(room)).repeat(lengths)
    goals = np.minimum(goals, 0.98 * ends)
    solved, is_open = np.empty((FIELDS, len(members))), np.ones(len(designs), bool)
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            at = is_open.repeat(lengths)
            solved[:, at] = _solved(parts, members[at], (signs * goals)[at])
            tilts, spreads = solved[TILT], solved[VARIANCE]
            variance = total(spreads)
            tilt = (aim.goal - total(goals - tilts * spreads)) / variance
            moves = (tilt.repeat(lengths) - tilts) * spreads
            squares = total(moves**2 / spreads)
            is_open = squares > _TOLERANCE**2 * tilt**2 * variance
            if not is_open.any():
                break
            goals += is_open.repeat(lengths) * moves.clip(-goals / 2, (ends - goals) / 2)
        rate = total(solved[RATE] + tilts * moves) + squares / 2
        log_determinant = total(solved[LOG_DETERMINANT])
        # Kendall's total keeps its parity unless the pairs that tie in both columns change theirs.
        leaning = ripples.parities(designs, solved[PARITY])
        untied = parts.patterns.untied[0]
        usual = designs.sum(untied[parts.x] + untied[parts.y] - parts.n * (parts.n - 1)) / 2
        parity, unevenness = np.abs(leaning), leaning * (1 - 2 * ((designs.totals - usual) % 2))
        rate[is_open] = np.nan
        r_star = RStar.of(tilt, rate, variance, aim.step * (1 + parity), log_determinant)
        outwards, inwards = r_star.log_tails(aim, aim.step * (1 + unevenness))
        hazards = hazard_of(tilt, variance)
        kurtosis = total(solved[KURTOSIS] * spreads**2) / variance**2
        error = kurtosis * (_LINEAR + _SQUARED * kurtosis)
        error += _SHIFTED[parts.form] * r_star.adjustment**2
        error += total(_DEEP * solved[KURTOSIS] * np.minimum(solved[RATE], 3) + solved[COARSENESS])
        error += _STEPPED * (aim.step * hazards) ** 2
        error += _UNSURE_PARITY * hazards * np.sqrt(parity) * (1 - parity)
        entropies = designs.sum(parts.entropies) - rate
        error += ripples.of_strata(
            designs, np.nan_to_num(spreads, nan=1.0), hazards, variance, entropies
        )
    return Tails(np.array([*aim.sides(outwards, inwards), error]).T)


def _solved(parts: Parts, members: Integers, goals: Floats) -> Floats:
    """Return the solver's fields as [field, entry], in the units of the stratified total."""
    solved, divisors = np.empty((FIELDS, len(members))), 1.0 * parts.divisors[members]
    for at, plain in parts.designs(members):
        solver = solver_of(plain.at((goals * divisors)[at]))
        solved[:, at] = solver._solved(solver.designs.totals, solver.levels).T
        if plain.form is Form.PRODUCT:
            solved[PARITY, at] = parts.parities[members[at]]
    solved[TILT], solved[VARIANCE] = np.abs(solved[TILT]) * divisors, solved[VARIANCE] / divisors**2
    return solved
