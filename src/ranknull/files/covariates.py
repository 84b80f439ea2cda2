"""The columns of users' files that a test allows for, and each sample's depth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ranknull.common.types import Floats
from ranknull.inputs.covariates import Request

from .errors import InputError, counted, listed, shown
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

_INSTEAD = "If each sample's depth was measured, pass that column to --covariates instead."
#: Totals that differ by less than this share are those of rounded proportions.
_MIN_SPREAD = 0.02
#: Past either limit, simulated tests at 0.001 rejected over twice as often as they should.
_COLUMNS_FOR_ROOT_N, _MAX_SHIFT = 5, 0.25
_COLUMNS_SAMPLED = 300


@dataclass
class CovariateColumns:
    """What the flags ask for. Reading the files fills in `values`, a row for each sample."""

    covariates: Sequence[str] = ()
    clusters: str | None = None
    has_depth: bool = False
    values: dict[str, Any] = field(default_factory=dict)
    labels: pd.Series | None = None

    def keep(self, frames: Sequence[pd.DataFrame]) -> None:
        """Take the columns of matched samples. Of one in both files, the first counts."""
        for frame in frames:
            for (name, is_clusters), column in cast(Any, frame).items():
                if not is_clusters:
                    self.values.setdefault(name, column.to_numpy())
                elif self.labels is None:
                    self.labels = column.reset_index(drop=True).rename(name)

    def request(self, model: str) -> Request:
        return Request(self.values or None, model, self.labels)

    @property
    def phrase(self) -> str:
        between = (
            "" if self.labels is None else f", between the clusters of {shown(self.labels.name)}"
        )
        return between + (f", given {listed(list(self.values))}" if self.values else "")


def columns_of(
    table: Table, covariates: list[str], clusters: list[str], counts: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return a frame whose keys are a name, and whether it is that of the clusters.

    With `counts`, the depth is among them.
    """
    import pandas as pd

    columns = {(name, False): _column(table, name) for name in covariates}
    columns |= {(name, True): table.groups(name) for name in clusters}
    if counts is not None:
        columns[f"depth (total of {counts.shape[1]})", False] = depth_of(
            table.source, counts.to_numpy()
        )
    return pd.DataFrame(columns, range(len(table)))


def _column(table: Table, name: str) -> Any:
    """Read numbers, dates or a scale if it can, and otherwise words as a factor."""
    try:
        return table.numbers(name, as_recorded=True)
    except InputError:
        if not table.is_text(name):
            raise
    return table.groups(name)


def depth_of(source: str, counts: Floats) -> Floats:
    """Return each row's total, unless allowing for it would itself relate the columns."""
    n, columns = counts.shape
    if (counts < 0).any() or not np.isfinite(counts).all():
        raise InputError(
            f"{source}: --depth sums counts, and some values are negative, infinite or missing. "
            f"Leave out columns that are no counts with --exclude. {_INSTEAD}"
        )
    totals = counts.sum(1)
    low, high = np.quantile(totals, [0.1, 0.9])
    if high - low <= _MIN_SPREAD * high:
        raise InputError(
            f"{source}: the samples have all but the same total, as shares and rarefied counts "
            f"do, so --depth has nothing to allow for. {_INSTEAD}"
        )
    if columns < _COLUMNS_FOR_ROOT_N * np.sqrt(n) or _false_shift(counts[totals > 0]) > _MAX_SHIFT:
        raise InputError(
            f"{source}: too few columns make up most of the total ({counted(columns, 'variable')}, "
            f"{counted(n, 'sample')}), so --depth would itself make them look related. {_INSTEAD}"
        )
    return totals


def _false_shift(counts: Floats) -> float:
    """Estimate by how many standard errors the noise of the total moves an unrelated pair's r.

    A total is the depth times a noise from its largest columns. A column that follows depth keeps
    some of that noise once the total is allowed for, and so does every other.
    """
    from ranknull.nulls.covariates.terms import midranks

    totals, rng = counts.sum(1), np.random.default_rng(0)
    largest = np.argsort((1 / totals) @ counts)[-_COLUMNS_SAMPLED:]
    shares = np.sort(counts[:, largest] / totals[:, None], axis=0)
    unrelated = np.concatenate([rng.permuted(shares, axis=0).sum(1) for _ in range(8)])
    noise = np.log(np.maximum(unrelated + 1 - shares.sum(1).mean(), 0.01)).var()
    # Shares near 1 hide their noise, which shows in what the largest three leave to the rest.
    if (rest := 1 - counts[:, largest[-3:]].sum(1) / totals).mean() < 0.5:
        noise = max(noise, np.log(np.maximum(rest, 1e-6)).var())
    varying = np.flatnonzero(np.ptp(counts, axis=0))
    ranks = midranks(counts[:, varying[:: -(-len(varying) // _COLUMNS_SAMPLED)]].T)
    squares = np.minimum(np.corrcoef(np.log(totals), ranks)[0, 1:] ** 2, 0.999)
    # Totals that are mostly noise say little of depth, and the columns then hardly follow them.
    share = min(noise / max(np.log(totals).var(), 1e-12), 0.5)
    return float(np.sqrt(len(totals)) * share * np.mean(squares / (1 - squares)))
