"""Bivariate copulas, their samplers, and the population values of rank correlations."""

from ._archimedean import PSP, Clayton, Frank, GumbelHougaard
from ._elementary import Comonotone, Countermonotone, Independence
from ._gaussian import Gaussian
from ._measures import (
    blomqvist,
    concordance,
    footrule,
    gini,
    hoeffding_phi,
    kendall,
    schweizer_wolff,
    spearman,
)

__all__ = [
    "PSP",
    "Clayton",
    "Comonotone",
    "Countermonotone",
    "Frank",
    "Gaussian",
    "GumbelHougaard",
    "Independence",
    "blomqvist",
    "concordance",
    "footrule",
    "gini",
    "hoeffding_phi",
    "kendall",
    "schweizer_wolff",
    "spearman",
]
