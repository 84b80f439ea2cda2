"""The public calls with a budget of the test's own choosing."""

import inspect

import numpy as np

import ranknull as rn
from ranknull.batch.pairs.screen import all_results
from ranknull.batch.pairs.study import Study, StudyOptions
from ranknull.inference.correlation import checked_samples, result_of
from ranknull.nulls import engine
from ranknull.nulls.budget import Budget
from ranknull.nulls.options import checked_options
from ranknull.nulls.plain.model import Plain

#: That of one among millions of pairs, which have the least work allowed.
WIDE = Budget.for_table(10**7)


def corr_test(budget, x, y, coefficient="spearman", *, axis=0, strata=None, **settings):
    options = checked_options(coefficient, **settings)
    return result_of(checked_samples(x, y, axis, "propagate", options, strata), options, budget)


def pairwise(budget, table, coefficient="spearman", *, other=None, strata=None, **settings):
    defaults = inspect.signature(rn.pairwise).parameters
    names = list(inspect.signature(StudyOptions.checked).parameters)[1:]
    options = StudyOptions.checked(
        coefficient, **{k: defaults[k].default for k in names} | settings
    )
    return all_results(
        Study.of(options, table, other, strata=strata)._replace(budget=budget), False
    )


def by_steps(steps, x, y, coefficient, alternative, ties="midrank"):
    """The results of these steps alone, for x against each row of y. No step may leave any."""
    x, y = np.broadcast_arrays(*(np.atleast_2d(side) * 1.0 for side in (x, y)))
    # Under this method, untied samples get a tied design too.
    options = checked_options(coefficient, alternative, "mixture", ties)
    ((_, pairs),) = Plain().pair_up(x, y, None, options)
    ((_, designs, _),) = pairs.batches()
    results = engine.follow(steps, designs, alternative, Budget())[0]
    assert results.method.all()
    return results
