"""What all figures share: the user's Axes and settings, errors, and files."""

import csv
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

from ranknull import copulas, plots
from ranknull.plots._drawing import figure_of, house_style
from ranknull.plots._export import export
from ranknull.plots._footrule_variance import variance_panel
from ranknull.plots._panel import Page

SMALL_CALLS = {
    "critical_values": lambda **ax: plots.critical_values(sizes=[8, 9], **ax),
    "false_discoveries": lambda **ax: plots.false_discoveries(np.eye(6), n_shuffles=1, rng=1, **ax),
    "footrule_variance": lambda **ax: plots.footrule_variance(10, rng=1, **ax),
    "moment_paths": lambda **ax: plots.moment_paths(sizes=[5, 6], **ax),
    "null_distribution": lambda **ax: plots.null_distribution("footrule", 2, **ax),
    "pearson_diagram": lambda **ax: plots.pearson_diagram(**ax),
    "power": lambda **ax: plots.power(8, copulas.PSP(), n_simulations=20, rng=1, **ax),
    "robust_gamma_null": lambda **ax: plots.robust_gamma_null(
        range(9), range(9), n_resamples=99, rng=1, **ax
    ),
    "tail_accuracy": lambda **ax: plots.tail_accuracy("r4", 6, **ax),
    "tied_size": lambda **ax: plots.tied_size(n=8, zeros=0.8, n_simulations=9, rng=1, **ax),
    "trend": lambda **ax: plots.trend([3, 1, 4, 6, 5, 9], serial=None, **ax),
    "true_size": lambda **ax: plots.true_size("kendall", sizes=[2, 6], **ax),
    "vggfr_parameters": lambda **ax: plots.vggfr_parameters("gaussian", sizes=[10, 20], **ax),
}


@pytest.fixture(autouse=True)
def without_windows():
    pyplot.switch_backend("agg")
    pyplot.close("all")
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", plots.__all__)
def test_figures_use_the_given_axes_or_a_new_one_and_keep_the_settings(ax, name):
    with matplotlib.rc_context({"font.size": 15}):
        before = dict(matplotlib.rcParams)
        assert SMALL_CALLS[name](ax=ax) is ax
        assert ax.lines and not pyplot.get_fignums()
        new = SMALL_CALLS[name]()
        new.figure.canvas.draw()
        assert dict(matplotlib.rcParams) == before
    assert new.figure.get_figwidth() == 3.4
    assert {label.get_fontsize() for label in new.get_xticklabels()} == {7}


@pytest.mark.parametrize("name", ["critical_values", "tail_accuracy", "true_size"])
def test_no_two_lines_share_a_colour_or_differ_by_it_alone(ax, name):
    lines = SMALL_CALLS[name](ax=ax).get_legend_handles_labels()[0]
    looks = {(str(line._unscaled_dash_pattern), line.get_marker()) for line in lines}
    assert len(looks) == len({line.get_color() for line in lines}) == len(lines) > 3


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: plots.tail_accuracy("pearson"), ValueError, "choose from spearman"),
        (lambda: plots.tail_accuracy(smallest_p=0.7), ValueError, "below 0.5"),
        (lambda: plots.null_distribution(n=500), ValueError, "cannot serve"),
        (lambda: plots.true_size(alpha=5), ValueError, "between 0 and 1"),
        (lambda: plots.true_size(sizes=[]), ValueError, "sizes is empty"),
        (lambda: plots.critical_values([]), ValueError, "coefficients is empty"),
        (lambda: plots.vggfr_parameters("footrule"), ValueError, "skewed"),
        (lambda: plots.pearson_diagram([0.5]), ValueError, "both its skewness and"),
        (lambda: plots.pearson_diagram(0, -1.2), ValueError, "3 for a normal"),
        (lambda: plots.pearson_diagram(0, np.inf), ValueError, "finite"),
        (lambda: plots.pearson_diagram(ax=[1]), TypeError, "one matplotlib Axes"),
        (lambda: plots.robust_gamma_null([1, 2, np.nan], [1, 2, 3]), ValueError, "missing"),
        (lambda: plots.power(9, copulas.PSP(), outliers=2), ValueError, "outliers must"),
        (lambda: plots.tied_size("gini"), ValueError, "choose from spearman, kendall"),
        (lambda: plots.tied_size(zeros=[50, 90]), ValueError, "must be shares"),
        (lambda: plots.tied_size(zeros=1), ValueError, "below 1"),
        (lambda: plots.tied_size(zeros=[]), ValueError, "zeros is empty"),
        (lambda: plots.tied_size(n=2), ValueError, "n of 3 or more"),
        (lambda: plots.false_discoveries([1, 2, 3]), ValueError, "rows and columns"),
        (lambda: plots.false_discoveries("kendall"), TypeError, "table"),
        (lambda: plots.false_discoveries(np.eye(4), zeros=0.5), ValueError, "either it or a"),
        (lambda: plots.false_discoveries(np.ones((5, 3))), ValueError, "fewer than two columns"),
        (lambda: plots.false_discoveries(np.eye(4) * np.nan), ValueError, "missing values"),
    ],
)
def test_bad_input_is_explained_and_opens_no_figure(call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert not pyplot.get_fignums()


def test_missing_matplotlib_is_explained():
    code = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "from ranknull import plots; plots.pearson_diagram()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install 'ranknull[plot]'" in done.stderr.splitlines()[-1]


def test_the_rules_import_nothing_heavy():
    """Every run of Snakemake and every figure's job would pay for it."""
    code = (
        "import sys, ranknull.plots._paper\n"
        "print(*{'matplotlib', 'numba', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.parametrize(("count", "letters"), [(1, []), (3, ["a", "b", "c"])])
def test_several_panels_get_letters_row_by_row(count, letters):
    with house_style():
        figure = figure_of(Page([variance_panel(3, 10, 5)] * count, 4, columns=min(count, 2)))
    axes = sorted(figure.axes, key=lambda ax: (-round(ax.get_position().y1, 1), ax.bbox.x0))
    assert [text.get_text() for ax in axes for text in ax.texts] == letters


def test_deep_tails_have_powers_of_ten_for_ticks(ax):
    plots.tail_accuracy("kendall", 30, smallest_p=1e-12, ax=ax)
    labels = dict(zip(ax.get_xticks(), (t.get_text() for t in ax.get_xticklabels()), strict=True))
    assert (labels[1], labels[1e-3], labels[1e-9]) == ("1", "10⁻³", "10⁻⁹")


def test_the_csv_holds_what_is_drawn(ax, drawn, tmp_path):
    export(Page([variance_panel(3)], 2.5), tmp_path / "figure")
    plots.footrule_variance(rng=3, ax=ax)
    with (tmp_path / "figure.csv").open(encoding="utf-8") as file:
        rows = [(row["series"], float(row["x"]), float(row["y"])) for row in csv.DictReader(file)]
    assert rows == [
        (name, x, y) for name in ("formula", "simulated") for x, y in np.transpose(drawn(ax, name))
    ]


def test_files_have_no_date_and_ignore_the_users_style(tmp_path):
    content = Page([variance_panel(3)], 2.5)
    export(content, tmp_path / "first" / "figure")
    with matplotlib.rc_context({"axes.grid": True, "savefig.bbox": "tight"}):
        export(content, tmp_path / "second" / "figure")
    first, second = (
        {path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()}
        for folder in ("first", "second")
    )
    assert first == second
    assert set(first) == {"figure.csv", "figure.pdf", "figure.png", "figure.txt"}
    assert b"Date" not in first["figure.pdf"] and b"tIME" not in first["figure.png"]
