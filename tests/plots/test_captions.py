"""Each caption says what its figure was made from, and reads the same in Snakemake's report."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from docutils.core import publish_doctree

import ranknull as rn
from ranknull import copulas, plots
from ranknull.plots import (
    _depth,
    _false_discoveries,
    _paper,
    _power,
    _tail_accuracy,
    _tied_size,
    _trend_level,
)


@pytest.fixture
def page_of(monkeypatch):
    """The figure as the workflow would draw it, but from smaller simulations."""
    pages = []
    monkeypatch.setattr(_paper, "export", lambda page, stem: pages.append(page))
    monkeypatch.setattr(_tied_size, "_SIMULATIONS", 300)
    monkeypatch.setattr(_false_discoveries, "_COLUMNS", 30)
    monkeypatch.setattr(_trend_level, "_SIMULATIONS", 20)
    monkeypatch.setattr(_depth, "_COLUMNS", 8)
    monkeypatch.setattr(_power, "_SIMULATIONS", 50)

    def make(figure, coefficient="spearman"):
        _paper.write_figure(figure, 12, [f"{coefficient}.txt"])
        return pages[-1]

    return make


def series_of(panel):
    return {series.name: series for series in panel.series}


@pytest.mark.parametrize("figure", _paper.FIGURES)
def test_a_caption_has_its_n_panels_and_seed_and_is_plain_text(page_of, figure):
    page = page_of(figure, "gaussian")
    (paragraph,) = publish_doctree(page.caption, settings_overrides={"halt_level": 1})
    assert (paragraph.tagname, paragraph.astext()) == ("paragraph", page.caption)
    assert not set(page.caption) & set("{}")  # the report also reads it as a template
    assert re.search(r"\bn (=|from) \d", page.caption)
    assert ("Workflow seed: 12 " in page.caption) == (figure in _paper._SIMULATED)
    if figure != "vggfr_parameters" and len(page.panels) > 1:
        named = re.findall(r"\b[a-f]\b", " ".join(re.findall(r"\([a-f, –]+\)", page.caption)))
        assert set(named) == set("abcdef"[: len(page.panels)])
    assert len({(panel.title, panel.y.label) for panel in page.panels}) == len(page.panels)


def test_the_stated_seed_gives_the_same_points(page_of, ax, drawn):
    page = page_of("footrule_variance")
    entropy = re.search(r"SeedSequence \[(.*?)\]", page.caption)[1].split(", ")
    plots.footrule_variance(rng=np.random.SeedSequence(list(map(int, entropy))), ax=ax)
    assert drawn(ax, "simulated")[1].tolist() == series_of(page.panels[0])["simulated"].y


def test_captions_follow_the_values_that_were_used(page_of):
    assert "the 300 pairs of 25 independent" in page_of("tied_size").caption
    page = page_of("false_discoveries")
    usual = round(5 * series_of(page.panels[0])["usual"].y.sum())
    assert "with 30 variables" in page.caption and f"usual test made {usual} (" in page.caption


def test_the_copulas_have_the_stated_effect_size(page_of):
    page = page_of("power")
    assert {panel.subtitle for panel in page.panels} == {"Kendall's τ = 0.4"}
    assert "Kendall's tau of 0.4" in page.caption and "from 50 samples" in page.caption
    families = copulas.Gaussian, copulas.Frank, copulas.Clayton, copulas.GumbelHougaard
    thetas = map(float, re.findall(r"with parameter (\d\.\d+)", page.caption))
    taus = [copulas.kendall(family(theta)) for family, theta in zip(families, thetas, strict=True)]
    assert taus == pytest.approx([0.4] * 4, abs=2e-3)


@pytest.mark.parametrize("figure", ["null_distribution", "tail_accuracy", "true_size"])
@pytest.mark.parametrize(("coefficient", "is_bound"), [("r4", True), ("borroni_zenga", False)])
def test_a_caption_says_where_exact_is_a_bound(page_of, figure, coefficient, is_bound):
    assert ("upper bound" in page_of(figure, coefficient).caption) == is_bound


@pytest.mark.parametrize(
    ("served", "drawn", "words"),
    [
        ("student", "student", "ranknull uses Student's t. "),
        ("simulated", "saddlepoint", "uses the simulated tails, which cannot be had"),
    ],
)
def test_our_own_error_is_that_of_whatever_auto_serves(page_of, monkeypatch, served, drawn, words):
    monkeypatch.setattr(_tail_accuracy, "null", lambda *_: SimpleNamespace(method=served))
    page = page_of("tail_accuracy")
    assert list(series_of(page.panels[1])) == ["reference", drawn]
    assert words in page.caption
    assert ("own" in page.panels[1].title) == (served == drawn)


def test_simulated_tails_are_drawn_as_a_line_where_they_serve(monkeypatch, ax):
    def pvalue(*arguments, method, **options):
        return rn.pvalue(*arguments, method=method.replace("simulated", "exact"), **options)

    monkeypatch.setattr(_tail_accuracy, "null", lambda *_: SimpleNamespace(method="simulated"))
    monkeypatch.setattr(_tail_accuracy, "serves", lambda *_: True)
    monkeypatch.setattr(_tail_accuracy, "pvalue", pvalue)
    (line,), labels = plots.tail_accuracy(n=9, errors=True, ax=ax).get_legend_handles_labels()
    assert labels == ["Simulated"] and line.get_linestyle() != "None"
