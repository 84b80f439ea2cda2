import csv
import re
import shutil
import subprocess
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.special import ndtri
from support import by_ratio

from ranknull.plots._critical_tables import write_table

ALPHAS = [0.05, 0.025, 0.01, 0.005, 0.001, 0.0005]


def written(folder, name):
    write_table(folder / name)
    return (folder / name).read_text(encoding="ascii").splitlines()


def every_value(coefficient, n):
    p, q = np.arange(n), np.array(list(permutations(range(n))))
    if coefficient == "footrule":
        return 1 - 3 * np.abs(p - q).sum(1) / (n**2 - 1)
    if coefficient == "spearman":
        return 1 - 6 * ((p - q) ** 2).sum(1) / (n**3 - n)
    scores = ndtri((p + 1) / (n + 1))
    return scores[q] @ scores / (scores @ scores)


def test_csv_values_are_the_least_extreme_that_hold_the_level(tmp_path):
    rows = [row for row in csv.DictReader(written(tmp_path, "footrule.csv")) if row["n"] == "8"]
    assert len(rows) == 12
    for row in rows:
        sign = 1 if row["alternative"] == "greater" else -1
        values = sign * every_value("footrule", 8)
        tails = {r: np.mean(values >= r) for r in np.unique(values)}
        allowed = [r for r, tail in tails.items() if tail <= float(row["alpha"])]
        if allowed:
            assert float(row["critical_value"]) == pytest.approx(sign * allowed[0])
            assert float(row["attained_size"]) == by_ratio(tails[allowed[0]])
        else:
            assert row["critical_value"] == row["attained_size"] == ""


@pytest.mark.parametrize(("coefficient", "n"), [("spearman", 8), ("gaussian", 8), ("gaussian", 9)])
def test_printed_values_have_the_printed_sizes(tmp_path, coefficient, n):
    lines = written(tmp_path, f"{coefficient}.tex")
    (row,) = [line for line in lines if line.startswith(f"{n} &")]
    values = every_value(coefficient, n)
    for alpha, (r, size) in zip(ALPHAS, re.findall(r"\$(.+?)\$ \((.+?)\)", row), strict=True):
        share = np.mean(values >= float(r) - 1e-12)
        assert share <= alpha < np.mean(values >= float(r) - 2 / 84)
        assert f"{share:.{len(size) - 2}f}" == size


def test_latex_is_well_formed(tmp_path):
    lines = written(tmp_path, "footrule.tex")
    for line in lines:
        assert line.count("{") == line.count("}") and line.count("$") % 2 == 0
        assert not set(line) & set("_%#^")
        if "&" in line:
            assert line.endswith(r"\\")
            assert line.count("&") == (1 if r"\multicolumn{6}" in line else 6)
    environments = re.findall(r"\\(begin|end)\{(\w+)\}", "\n".join(lines))
    table = [("begin", "longtable"), ("end", "longtable")]
    assert environments == [("begin", "document"), *table, *table, ("end", "document")]


def test_every_page_says_which_tail_it_holds_and_where_sizes_are_bounds(tmp_path):
    footrule, r4 = ("\n".join(written(tmp_path, f"{name}.tex")) for name in ("footrule", "r4"))
    assert re.findall(r"\{(\w+) critical values of Spearman's footrule, continued", footrule) == [
        "Upper",
        "Lower",
    ]
    assert "From $n = 10$ the null is counted on a grid" in r4 and "grid" not in footrule


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and poppler"
)
def test_one_run_of_latex_puts_each_level_over_its_column(tmp_path):
    write_table(tmp_path / "spearman.tex")
    for command in (
        ["pdflatex", "-halt-on-error", "spearman"],
        ["pdftotext", "-bbox", "spearman.pdf"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, input=b"")
    assert b"Overfull" not in (tmp_path / "spearman.log").read_bytes()
    page = (tmp_path / "spearman.html").read_text(encoding="utf-8")
    words = re.findall(r'xMin="([\d.]+)".*>(.+)</word>', page)
    heads = [float(x) for (x, _), (_, word) in pairwise(words) if word == "one-sided"][-6:]
    values = {round(float(x)) for x, word in words if word.startswith("0.") and len(word) == 6}
    assert len(heads) == 6 and np.diff(heads).min() > 60
    assert max(min(abs(value - head) for head in heads) for value in values) < 8
