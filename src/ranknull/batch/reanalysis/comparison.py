"""Our discoveries against those of the usual p-values, over all the pairs of a coefficient."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ranknull.batch.pairs.adjustment import Adjuster, Counts
from ranknull.batch.pairs.screen import Screen
from ranknull.batch.reanalysis.blocks import Held
from ranknull.batch.reanalysis.pictures import PValuePlot
from ranknull.batch.reanalysis.summaries import described_pairs
from ranknull.batch.reanalysis.usual import usual_test
from ranknull.common.types import Floats, Integers

# A pair's kind is 1 if it is our discovery, plus 2 if it is one by the usual p-values.
KINDS = "neither", "lost", "added", "both"
_MOST_SHOWN = 10


class Comparison:
    """First `count` every batch; then `judge` them."""

    def __init__(self, screen: Screen, alpha: float) -> None:
        self._screen, self._alpha, self._test = screen, alpha, usual_test(screen)
        self._drops_pairs = screen.study.options.threshold not in (None, 1)
        # Up to this, the blocks have every usual p-value.
        self._limit = alpha if self._drops_pairs else 1.0
        self._ours, self._usual, self._plot = Counts(), Counts(), PValuePlot(len(KINDS))
        self._kinds, self._differing, self._listed = np.zeros(len(KINDS), np.int64), 0, 0
        self._shown: dict[str, list[dict[str, Any]]] = {"added": [], "lost": []}

    def count(self, held: Held) -> None:
        ours, usual = held.outcomes.pvalue, held.usual
        self._ours.add(ours[ours <= self._alpha])
        self._usual.add(usual[usual <= self._limit])

    def judge(self, batches: Iterable[Held], results: pd.DataFrame, tested: int) -> pd.DataFrame:
        """The rows of `results` that the usual p-value, raw or adjusted, puts across alpha."""
        screen, alpha = self._screen, self._alpha
        adjust_ours = screen.adjuster.up_to(alpha, self._ours, tested)
        # By the usual p-values, every pair can reach every p.
        usual_adjuster = Adjuster(screen.study.options.adjust.removesuffix("_discrete"))
        adjust_usual = usual_adjuster.up_to(self._limit, self._usual, tested)
        printed, found, first = results["pvalue_adjusted"].to_numpy(), [], 0
        for held in batches:
            kept = np.flatnonzero(screen.is_kept(held.outcomes))
            ours, usual = adjust_ours(held.outcomes.pvalue), adjust_usual(held.usual)
            ours[kept] = printed[first : first + len(kept)]
            differs = self._judge_batch(held, ours, usual)[kept]
            at = differs.nonzero()[0]
            found.append((first + at, held.usual[kept[at]], usual[kept[at]], differs[at]))
            first += len(kept)
        rows, raw, adjusted, differs = map(np.concatenate, zip(*found, strict=True))
        self._listed = len(rows)
        return (
            results.iloc[rows]
            .drop(columns=["log_pvalue", "note"])
            .assign(
                t_pvalue=raw,
                t_pvalue_adjusted=adjusted,
                differs=np.take(["", "raw", "adjusted", "both"], differs),
            )
        )

    def _judge_batch(self, held: Held, ours: Floats, usual: Floats) -> np.ndarray:
        """For each pair, 1 if its raw p-values differ in their verdict, plus 2 if the adjusted."""
        alpha, pvalues, is_compared = self._alpha, held.outcomes.pvalue, ~np.isnan(held.usual)
        kinds = (ours <= alpha) + 2 * (usual <= alpha)
        self._kinds += np.bincount(kinds, minlength=len(KINDS))
        self._plot.add(held.usual[is_compared], pvalues[is_compared], kinds[is_compared])
        for kind in self._shown if self._test else ():
            self._show(kind, held, np.flatnonzero(kinds == KINDS.index(kind)), ours, usual)
        in_raw = (pvalues <= alpha) != (held.usual <= alpha)
        differs = is_compared * (in_raw + 2 * ((ours <= alpha) != (usual <= alpha)))
        self._differing += int(np.count_nonzero(differs))
        return differs

    def _show(self, kind: str, held: Held, rows: Integers, ours: Floats, usual: Floats) -> None:
        """Keep the most extreme pairs so far, but of those with the same p-values only one."""
        smaller, larger = np.sort([held.outcomes.pvalue[rows], held.usual[rows]], axis=0)
        # Complex numbers sort by their real part first.
        rows = rows[np.unique(smaller + 1j * larger, return_index=True)[1][:_MOST_SHOWN]]
        new = described_pairs(
            self._screen,
            held.outcomes.take(rows),
            pvalue_adjusted=ours[rows],
            usual=held.usual[rows],
            usual_adjusted=usual[rows],
        )
        firsts: dict[tuple[float, ...], dict[str, Any]] = {}
        for pair in self._shown[kind] + new:
            firsts.setdefault(tuple(sorted((pair["pvalue"], pair["usual"]))), pair)
        self._shown[kind] = [firsts[key] for key in sorted(firsts)[:_MOST_SHOWN]]

    def summary(self) -> dict[str, Any]:
        _, lost, added, both = self._kinds.tolist()
        usual = {
            "test": self._test,
            "discoveries": added + both,
            "added": added,
            "lost": lost,
            "differing": self._differing,
            "listed": self._listed,
            "shown": self._shown,
            "plot": self._plot.drawn(KINDS),
        }
        return {"discoveries": lost + both, "usual": usual if self._test else None}
