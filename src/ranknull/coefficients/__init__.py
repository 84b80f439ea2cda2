"""From data to a statistic. Each coefficient is described once, in a file of its own."""

from ranknull.coefficients.base import Coefficient, RankCoefficient
from ranknull.coefficients.borroni_zenga import BorroniZenga
from ranknull.coefficients.distances import Footrule, Gini
from ranknull.coefficients.kendall import Kendall
from ranknull.coefficients.normal_scores import Filliben, FisherYates, Gaussian
from ranknull.coefficients.pearson import Pearson
from ranknull.coefficients.r4 import R4
from ranknull.coefficients.robust_gamma import RobustGamma
from ranknull.coefficients.spearman import Spearman
from ranknull.inputs.names import choose

RANK_COEFFICIENTS: dict[str, RankCoefficient] = {
    coefficient.name: coefficient
    for coefficient in (
        Spearman(),
        Kendall(),
        Gini(),
        R4(),
        FisherYates(),
        Filliben(),
        Gaussian(),
        Footrule(),
        BorroniZenga(),
    )
}
COEFFICIENTS: dict[str, Coefficient] = {
    **RANK_COEFFICIENTS,
    "robust_gamma": RobustGamma(),
    "pearson": Pearson(),
}


def find_coefficient(coefficient: str | Coefficient) -> Coefficient:
    if isinstance(coefficient, Coefficient):
        return coefficient
    return COEFFICIENTS[choose("coefficient", coefficient, COEFFICIENTS)]
