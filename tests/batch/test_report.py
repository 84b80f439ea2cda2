import base64
import io
import json
import re
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats
from support import EXAMPLES

import ranknull as rn
from ranknull.batch.reanalysis import heat_maps, status, wording
from ranknull.batch.reanalysis.pictures import PValuePlot, scatter
from ranknull.batch.reanalysis.report import write_report
from ranknull.coefficients import COEFFICIENTS
from ranknull.inputs.names import ADJUSTMENTS, METHODS


def page_of(folder):
    write_report({folder.name: ""}, 0.05, folder.parent / "report.html")
    return (folder.parent / "report.html").read_text(encoding="utf-8")


def text_of(folder):
    body = page_of(folder).partition("<body>")[2].replace("&nbsp;", " ")
    return " ".join(re.sub(r"</?(strong|span|em|a)\b[^>]*>", "", body).split())


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())["coefficients"][0]


def dots(path):
    return {(float(x), 100 - float(y)) for x, y in re.findall(r"M(\S+) (\S+?)h0", path)}


def frame(values):
    return pd.DataFrame(values).add_prefix("v")


def test_every_name_has_its_line():
    assert set(wording.COEFFICIENTS) == set(COEFFICIENTS)
    assert set(wording.METHODS) == set(METHODS) - {"auto"}
    assert set(wording.ADJUSTMENTS) == set(ADJUSTMENTS)


def test_the_finding_comes_first_and_the_links_lead_to_files(analyse):
    folder = analyse(EXAMPLES / "simulated_counts.csv", "my soil", variables="rows")
    table = pd.read_csv(EXAMPLES / "simulated_counts.csv", index_col=0).T
    ours = (rn.pairwise(table).pvalue_adjusted <= 0.05).to_numpy()
    usual = stats.false_discovery_control(stats.spearmanr(table).pvalue[np.triu_indices(120, 1)])
    first = re.search(r"<p\b[^>]*>(.*?)</p>", text := text_of(folder))[1]
    assert f"{ours.sum()} of 7,140 tests found an association" in first
    assert f"added {np.sum((usual <= 0.05) & ~ours)} discoveries" in first
    assert wording.METHODS["exact"] in text and wording.METHODS["permutation"] not in text
    links = re.findall(r'<a href="([^#].*?)"', page_of(folder))
    assert len(links) == 3 and all((folder.parent / unquote(link)).is_file() for link in links)


def test_ties_and_gaps_are_summarised(analyse):
    table = {"a": [0, 0, 0, 1, 2], "b": [1, 2, None, None, 3], "c": [4, 4, 4, 4, None]}
    text = text_of(analyse(table))
    assert "2 of 3 variables repeat a value" in text and "commonest value is 80%" in text
    assert "Zeros are 25%" in text and "1 variable does not vary" in text
    assert "3 values (20%), in 2 variables; b lacks the most, 2." in text
    assert "not vary" not in text_of(analyse(table | {"c": [np.nan] * 5}))


def test_the_words_fit_the_settings(analyse):
    table = {"a": [1, 2, 3, 4], "b": [2, 4, 6, 8]}
    assert "adjusted for the number" in text_of(analyse(table))
    text = text_of(analyse(table, adjust="none", coefficients="pearson"))
    assert "adjusted for the number" not in text and "p = 0" not in text


@pytest.mark.parametrize("count", [5, 30])
def test_long_names_are_told_apart_by_their_ends(analyse, count):
    lineage = "k__Bacteria;p__Firmicutes;c__Clostridia;o__Clostridiales;g__"
    table = pd.DataFrame(np.random.default_rng(0).random((9, count))).add_prefix(lineage)
    labels = re.findall(r">([^<>]*…[^<>]*)<", page_of(analyse(table)))
    assert {label.partition("g__")[2] for label in labels} >= set(map(str, range(count)))


@pytest.mark.parametrize(
    ("columns", "floor"),
    [
        ({}, "0.02"),
        ({"alternative": "greater"}, "0.01"),
        ({"coefficients": "robust_gamma"}, "0.01"),
    ],
)
def test_the_floor_of_shuffles_is_a_bound(analyse, columns, floor):
    table = {"a": range(12), "b": range(12), "c": [5, 2, 11, 3, 9, 0, 8, 7, 6, 1, 10, 4]}
    text = text_of(analyse(table, method="permutation", resamples=99, **columns))
    assert f"p ≤ {floor}" in text and f"p = {floor}" not in text and "For 1 pair, none" in text
    assert re.search(r"p = 0\.[3-9]", text)


def test_only_a_perfect_correlation_reads_as_one(analyse):
    table = {"a": range(400), "b": [1, 0, *range(2, 400)]}
    text = text_of(analyse(table))
    assert "r = 0.9999998" in text and not re.search(r"\b1\.00+\b", text)


def test_the_strongest_pair_has_its_interval_and_its_points(analyse):
    table = {"a": [0, 1, 2, 2, 4, None, 3], "b": [10, 15, 30, 30, 20, 1, 25]}
    (pair,) = summary_of(analyse(table))["strongest"]
    expected = rn.corr_test(*table.values(), nan_policy="omit").confidence_interval()
    assert (pair["low"], pair["high"]) == pytest.approx(tuple(expected))
    (large, _, twice), (small, _, once) = pair["scatter"]["dots"]
    assert large > small and dots(twice) == {(50, 100)}
    assert dots(once) == {(0, 0), (25, 25), (100, 50), (75, 75)}


@pytest.mark.parametrize(("last", "by_order"), [(12, False), (1000, True), (np.inf, True)])
def test_an_outlier_does_not_squash_a_scatter_plot(last, by_order):
    plot = scatter(np.append(np.arange(10.0), last), np.arange(11.0), None)
    assert plot["x"]["by_order"] == by_order and not plot["y"]["by_order"]
    assert all(x == y for x, y in dots(plot["dots"][0][2])) == by_order


def test_p_values_are_drawn_at_their_ticks():
    plot = PValuePlot(2)
    plot.add(np.array([1e-6, 0.0, 1.0]), np.array([0.05, 1e-3, 1.0]), np.array([0, 1, 1]))
    drawn = plot.drawn("ab")
    ticks, ((x, y),) = dict(drawn["ticks"]), dots(drawn["dots"]["a"])
    assert (x, y) == pytest.approx((ticks[1e-6], ticks[0.05]), abs=0.6)
    assert np.ravel(sorted(dots(drawn["dots"]["b"]))) == pytest.approx(
        [0, 0, 100, ticks[1e-3]], abs=0.6
    )


def shown_colours(picture):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(picture["png"]))).convert("RGB"))


@pytest.mark.parametrize("has_other", [False, True])
def test_a_wide_table_is_clustered_whatever_the_threshold(analyse, tmp_path, has_other):
    rng, groups = np.random.default_rng(0), np.arange(60) % 3
    table = frame(2 * rng.normal(size=(20, 3))[:, groups] + rng.normal(size=(20, 60)))
    table.iloc[:, 45:].to_csv(tmp_path / "other.csv", index=False)
    given, more = (table.iloc[:, :45], {"other": "other.csv"}) if has_other else (table, {})
    picture = summary_of(analyse(given, threshold=1e-6, **more))["picture"]
    for names in (picture["rows"], picture["columns"]):
        assert np.count_nonzero(np.diff([int(name[1:]) % 3 for name in names])) == 2
    r = table.corr("spearman").loc[picture["rows"], picture["columns"]].to_numpy()
    expected = [[list(heat_maps.colour(value)) for value in row] for row in r]
    assert np.abs(shown_colours(picture) - expected).max() <= 6


@pytest.mark.parametrize("columns", [24, 25])
def test_a_picture_only_where_the_numbers_do_not_fit(analyse, columns):
    folder = analyse(frame(np.random.default_rng(0).random((8, columns))).assign(v0=1))
    page = page_of(folder)
    assert ("data:image/png" in page) == (columns == 25) and 'class="colour-bar"' in page
    if picture := summary_of(folder)["picture"]:
        assert tuple(shown_colours(picture)[picture["rows"].index("v0"), 1]) == heat_maps.UNDEFINED


def test_a_thousand_variables_stay_under_five_megabytes(analyse):
    """Few rows of noise make the pictures hard to compress."""
    table = frame(np.random.default_rng(0).random((8, 1000)))
    folder = analyse(table, coefficients="spearman, pearson, gaussian", threshold=1e-3)
    assert len(summary_of(folder)["picture"]["rows"]) == 1000
    page = page_of(folder)
    assert len(page.encode()) < 5e6 and not re.search(r"https?:|<script|url\(", page)


def test_too_wide_a_table_shows_the_variables_of_its_strongest_pairs(analyse, monkeypatch):
    monkeypatch.setattr(heat_maps, "_MOST_PIXELS", 2 * 30**2)
    table = frame(np.random.default_rng(0).random((12, 60)))
    folder = analyse(table.assign(v59=table.v3), coefficients="spearman, kendall")
    rows = summary_of(folder)["picture"]["rows"]
    assert len(rows) == 30 and abs(rows.index("v3") - rows.index("v59")) == 1
    assert "<h4>The variables of the strongest pairs" in page_of(folder)


@pytest.mark.parametrize("threshold", [None, 0.01])
def test_a_table_without_a_p_value(analyse, threshold):
    text = text_of(analyse(frame(np.ones((4, 30))), threshold=threshold))
    assert "no pair could be tested" in text and "Pairs without a p-value: 435" in text


def test_only_what_the_workflow_wrote_for_other_rows_is_deleted(analyse, tmp_path):
    results, logs = tmp_path / "results", tmp_path / "logs"
    results.mkdir()
    for name in ("stays", "gone", "annotated"):
        analyse({"a": [1, 2, 3], "b": [1, 3, 2]}, name).rename(results / name)
    analyse({"a": [1, 2, 3], "b": [1, 3, 2]}, "stays").rename(results / "stays_copy")
    (results / "linked").symlink_to(analyse({"a": [1, 2, 3], "b": [1, 3, 2]}, "linked"))
    mine = {"annotated/notes.txt": "", "mine/results.csv": "", "odd/provenance.json": "[1]"}
    killed = {
        "killed/blocks/plan.json": '{"name": "killed", "cells": 1}',
        "killed/blocks/0.block": "",
    }
    for name, text in (mine | killed | {"report.html": ""}).items():
        (results / name).parent.mkdir(parents=True, exist_ok=True)
        (results / name).write_text(text)
    assert status.remove_others(["stays", "gone", "annotated", "killed"], results, logs) == []
    assert (results / "report.html").exists()

    assert status.remove_others(["stays"], results, logs) == ["annotated", "gone", "killed"]
    left = {path.name: len(list(path.iterdir())) for path in results.iterdir()}
    assert left == {"stays": 4, "stays_copy": 4, "linked": 4, "annotated": 1, "mine": 1, "odd": 1}


def test_a_summary_from_an_older_version_is_named(analyse):
    folder = analyse({"a": [1, 2, 3], "b": [1, 3, 2]})
    (folder / "summary.json").write_text('{"pairs": 1, "coefficients": []}')
    with pytest.raises(ValueError, match="set was made by an older ranknull"):
        page_of(folder)
