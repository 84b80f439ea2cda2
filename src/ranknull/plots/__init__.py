"""Figures. Each function draws on the Axes `ax`, or on a new figure, and returns the Axes.

Drawing needs matplotlib, which the extra `plot` installs.
"""

from ranknull.plots._critical_values import critical_values
from ranknull.plots._false_discoveries import false_discoveries
from ranknull.plots._footrule_variance import footrule_variance
from ranknull.plots._moment_paths import moment_paths
from ranknull.plots._null_distribution import null_distribution
from ranknull.plots._pearson_diagram import pearson_diagram
from ranknull.plots._power import power
from ranknull.plots._robust_gamma_null import robust_gamma_null
from ranknull.plots._tail_accuracy import tail_accuracy
from ranknull.plots._tied_size import tied_size
from ranknull.plots._trend import trend
from ranknull.plots._true_size import true_size
from ranknull.plots._vggfr_parameters import vggfr_parameters

__all__ = [
    "critical_values",
    "false_discoveries",
    "footrule_variance",
    "moment_paths",
    "null_distribution",
    "pearson_diagram",
    "power",
    "robust_gamma_null",
    "tail_accuracy",
    "tied_size",
    "trend",
    "true_size",
    "vggfr_parameters",
]
