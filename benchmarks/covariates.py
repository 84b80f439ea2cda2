"""Level, power, coverage and speed, given covariates and between clusters."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pingouin
from scipy import stats

import ranknull as rn
from benchmarks.covariate_data import Case, given_covariates, in_clusters, in_strata, noise_of
from benchmarks.harness import Row, duration, new_process, ratio, seconds
from benchmarks.tied_data import counts
from ranknull.common.types import Floats
from ranknull.files import InputError
from ranknull.files.covariates import depth_of

_LIMITS = {0.05: 1.3, 1e-3: 2, 1e-4: 2}
#: A kind of table, its rows, and its covariates.
_GIVEN = [
    *(("sparse", n, 1) for n in (20, 60, 300, 1000, 5000)),
    *(("counts", n, 1) for n in (60, 1000)),
    *(("normal", n, q) for n, q in ((20, 1), (12, 4), (100, 3), (1000, 3))),
    *(("curved", n, 1) for n in (30, 60, 300)),
    *((kind, 300, 1) for kind in ("inflated", "proportions", "rare", "spread")),
    *(("likert", 100, 2), ("factor", 30, 1), ("factor", 100, 1), ("gaps", 100, 1)),
    *((kind, n, 1) for kind in ("two runs", "multiplied") for n in (60, 300, 1000)),
]
#: The last is the size of a stratum, or of the largest cluster.
_IN_STRATA = [(kind, *size) for kind in ("normal", "sparse") for size in ((60, 5), (300, 12))]
_IN_CLUSTERS = [
    (kind, *size)
    for kind in ("normal", "unlinked", "sparse", "common", "depth")
    for size in ((20, 5), (130, 24))
]
_CELLS = """
import time, numpy as np, ranknull as rn
from scipy import sparse
rng = np.random.default_rng(0)
depth = np.exp(0.5 * rng.normal(size=5000))
means = np.exp(rng.normal(-3, 1.3, (100, 200, 1)))
genes = sparse.vstack([sparse.csr_array(rng.poisson(some * depth) * 1.0) for some in means]).T
gene = rng.poisson(depth)
for given in None, depth:
    rn.pairwise(gene, other=genes[:, :200], covariates=given)
    start = time.process_time()
    rn.pairwise(gene, other=genes, covariates=given)
    print(time.process_time() - start)
"""


def run() -> Iterator[Row]:
    with warnings.catch_warnings(action="ignore"):
        yield from _levels("given covariates", given_covariates, _GIVEN)
        yield from _levels("within strata, given depth", in_strata, _IN_STRATA)
        yield from _levels("between clusters", in_clusters, _IN_CLUSTERS)
        yield from _observed_totals()
        yield from _power()
        yield from _coverage()
        yield from _speeds()


def _levels(what: str, draw: Callable[..., Case], cases: list[Any]) -> Iterator[Row]:
    rng, pvalues = np.random.default_rng(0), {}
    for kind, n, size in cases:
        tables = (
            draw(kind, noise_of(n, 300, 0, rng), size, rng) for _ in range(4 - 3 * (n > 1000))
        )
        each = [rn.pairwise(table, **given).pvalue.dropna() for table, given in tables]
        pvalues[f"{kind}, n = {n}"] = np.concatenate(each)
    yield from _worst(what, pvalues)


def _worst(what: str, pvalues: dict[str, Floats]) -> Iterator[Row]:
    for level, limit in _LIMITS.items():
        rates = {case: np.mean(p <= level) / level for case, p in pvalues.items()}
        case = max(rates, key=rates.__getitem__)
        error = np.sqrt(rates[case] / level / len(pvalues[case]))
        note = f"the worst of {len(rates)} cases: {case}; standard error {error:.2g}"
        yield Row(
            f"{what}: rejections over the level {level:g}", rates[case], "×", limit, True, note
        )


def _observed_totals() -> Iterator[Row]:
    """Pool the tables whose totals `--depth` accepts, and those that it refuses."""
    rng, refused = np.random.default_rng(0), []
    accepted: dict[str, list[Floats]] = {}
    for n, columns, between in [
        (n, columns, between)
        for n in (60, 300)
        for columns in (20, 130, 500)
        for between in (1, 2, 3)
    ] * 4:
        logs = rng.normal(rng.normal(0, between, columns) + 0.7 * rng.normal(size=(n, 1)))
        table = rng.poisson(np.exp(logs)) * 1.0
        p = rn.pairwise(table[:, :200], covariates=table.sum(1)).pvalue.dropna()
        try:
            depth_of("", table)
            accepted.setdefault(f"{n} × {columns}", []).append(p)
        except InputError:
            refused.append(p)
    yield from _worst("`--depth`", {case: np.concatenate(some) for case, some in accepted.items()})
    rate = np.mean(np.concatenate(refused) <= 1e-3) / 1e-3
    yield Row("the tables that it refuses, at 0.001", rate, "×", note=f"{len(refused)} of 72")


def _related(draw: Callable[..., Case], kind: str, n: int, size: int, rho: float, seed: int) -> Any:
    """Return 150 related pairs, and the keywords of their test."""
    rng = np.random.default_rng(seed)
    table, given = draw(kind, noise_of(n, 300, rho, rng), size, rng)
    return table[:, ::2], table[:, 1::2], given


def _power() -> Iterator[Row]:
    for kind, n, q in ("sparse", 60, 1), ("sparse", 1000, 1), ("normal", 20, 1), ("likert", 100, 2):
        rho = min(0.8, (6 if kind == "sparse" else 4) / np.sqrt(n))
        draws = (_related(given_covariates, kind, n, q, rho, seed) for seed in range(10))
        p = np.concatenate([rn.corr_test(x, y, **given).pvalue for x, y, given in draws])
        yield Row(f"power at 0.001: {kind}, n = {n}", 100 * np.mean(p <= 1e-3), "%")
    for count, rho in (20, 0.7), (50, 0.5), (130, 0.3):
        ours, theirs = [], []
        for seed in range(10):
            x, y, given = _related(in_clusters, "normal", count, 12, rho, seed)
            ours.append(rn.corr_test(x, y, **given).pvalue <= 0.05)
            a, b = (pd.DataFrame(side).groupby(given["clusters"]).mean() for side in (x, y))
            theirs.append(stats.pearsonr(a, b).pvalue <= 0.05)
        note = f"{np.mean(ours):.1%} against {np.mean(theirs):.1%}"
        work = f"{count} clusters: power at 0.05 lost beside Pearson's test of their means"
        yield Row(work, 100 * (np.mean(theirs) - np.mean(ours)), "%", 7, True, note)


def _coverage() -> Iterator[Row]:
    """Draw each pair once at a large n, for the truth, and then cut it into samples."""
    rng, shares = np.random.default_rng(0), {}
    for kind in "normal", "counts", "sparse", "likert", "inflated":
        for rho in 0, 0.4, 0.8:
            table, given = given_covariates(kind, noise_of(18000, 8, rho, rng), 1, rng)
            x, y, z = table[:, ::2], table[:, 1::2], given["covariates"]
            truth = rn.corr(x, y, covariates=z)
            for n in 30, 150:
                parts = np.arange(18000).reshape(-1, n)[:120]
                tests = (rn.corr_test(x[k], y[k], covariates=z[k]) for k in parts)
                low, high = np.transpose([test.confidence_interval() for test in tests], (1, 0, 2))
                is_covered = ((low <= truth) & (truth <= high))[~np.isnan(low)]
                shares[f"{kind}, n = {n}, latent correlation {rho}"] = is_covered.mean()
    case = min(shares, key=shares.__getitem__)
    note = f"the worst of {len(shares)} cases: {case}; standard error 1.2%"
    yield Row("coverage of 95% intervals", 100 * shares[case], "%", 92, note=note)


def _speeds() -> Iterator[Row]:
    table = pd.DataFrame(counts(289, 127, 1.5, 1.5, 2.5)).add_prefix("t")
    depth = table.sum(axis=1).rename("depth")
    both = pd.concat([table, depth], axis=1)

    def loop() -> None:
        for name in table.columns[1:41]:
            pingouin.partial_corr(both, "t0", name, "depth", method="spearman")

    ours = seconds(lambda: rn.pairwise(table, covariates=depth), repeats=3)
    work, peer = "289 × 127 counts given depth", "a loop over pingouin's `partial_corr`"
    yield ratio(work, ours, peer, seconds(loop, repeats=2) * 8001 / 40, 30)
    yield ratio(work, ours, "`pairwise` without it", seconds(lambda: rn.pairwise(table)), None)
    process = new_process(_CELLS)
    plain, given = map(float, process.output.split())
    work, note = (
        "one gene against 20,000 in 5000 cells",
        f"{duration(given)} against {duration(plain)}",
    )
    yield Row(f"{work}: time given depth over that without", given / plain, "×", 10, True, note)
    yield Row(f"{work}: peak memory", process.megabytes, "MB", 2000, True)
