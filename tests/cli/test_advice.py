"""Each flag that a message suggests is typed as it stands, and has to lead to the data."""

import re
import shlex

import pytest

BODY = "p1,12,30\np2,15,22\np3,11,27\np4,18,25\n"
PLAIN = "plant,a,b\n" + BODY
TURNED = "gene,{},s1,s2,s3,s4\na,{},12,15,11,18\nb,{},30,22,27,25\n"
ADVICE = re.compile(r"[Pp]ass (--[a-z-]+(?:[ =](?:'[^']*'|-?[\w=]+))?)")

CASES = {
    "mean and SD": [PLAIN + "Mean,14,26\nSD,3.2,3.4\n"],
    "many summaries": [
        PLAIN + "\nn,4,4\nMin,11,22\nMax,18,30\nMean (g),14,26\nStd. Dev.,3,3\nGini,1,1\nBy me,,\n"
    ],
    "M and SD": [PLAIN + "M,14,26\nSD,3.2,3.4\n"],
    "a total in more words": [PLAIN + "Total reads,56,104\n"],
    "a total without a label": [PLAIN + ",56,104\n"],
    "a mean in another language": [PLAIN + "Mittelwert,14,26\nStreuung,3.2,3.4\n"],
    "a lone n": [PLAIN + "n,4,4\n"],
    "a lone SD": [PLAIN + "SD,3.2,3.4\n"],
    "a total above an unknown row": [PLAIN + "Total,56,104\nShare,35,65\n"],
    "a label in the second column": [
        "bed,plant,a,b\n" + BODY.replace("p", "x,p") + "x,Mean,14,26\nx,SD,3.2,3.4\n"
    ],
    "footnotes": [PLAIN + "Source: me\n" * 7],
    "footnotes among numbers": [PLAIN + ",in grams,\n,dried,\n"],
    "two rows of units": ["plant,a,b\nname,cm,g\ntext,real,real\n" + BODY],
    "units of one column": ["plant,a,b\n,cm,\n" + BODY],
    "limits above the units": ["plant,a,b\nLimit,1,2\nUnit,cm,g\n" + BODY],
    "limits under the units": ["plant,a,b\nUnit,cm,g\nLimit,1,2\n" + BODY],
    "limits among words": ["plant,a,b\nU,cm,g\nL,1,2\nM,x,y\n" + BODY.replace("p1", "fern")],
    "limits alone": ["plant,a,b\nDetection limit,13,25\n" + BODY],
    "two tables of mothur": [
        "label,Group,numOtus,a,b\n"
        + BODY.replace("p", "3,p").replace(",1", ",2,1")
        + "5,p1,2,1,1\n"
    ],
    "mostly a code": [PLAIN + "".join(f"q{at},{at},MM\n" for at in range(9))],
    "flags": ["a,b\n12 p,30*\n15 (e),22\n11 be,27[1]\n18.0†,25\n"],
    "another table": [PLAIN + "p5,1\np6,2\n"],
    "ids further along": ["a,tax_id,b\n12,9,30\n15,4,22\n11,7,27\n18,1,25\n"],
    "families of columns": [
        "gene,1_share,2_share,3_share,4_share,1_n,2_n,3_n,4_n\n"
        "a,.004,.002,.001,.003,12,15,11,18\nb,.001,.002,.003,.004,30,22,27,25\n",
        "--rows",
    ],
    "a code": [PLAIN + "p5,-9999,40\n"],
    "a word": [PLAIN.replace("p3", "p5,lost it,40\np3")],
    "a word like a flag": [PLAIN.replace("p3", "p5,-x-,40\np3")],
    "thousands": ["a;b\n1.200;30\n1.500;22\n1.100;27\n1.800;25\n"],
    "numbered ids": ["id,a,b\n" + BODY.replace("p", "")],
    "another scale": [TURNED.format("size", 9000, 7000), "--rows"],
    "a column of totals": [TURNED.format("Total", 56, 104), "--rows"],
    "ranks or ids": ["pot,a\n1,12\n2,15\n3,11\n4,18\n", "tube,b\n2,22\n1,30\n4,25\n3,27\n"],
    "numbered ids further along": [
        "a,pot\n12,71\n15,72\n11,73\n18,74\n",
        "b,tube\n22,72\n30,71\n25,74\n27,73\n",
    ],
    "repeated labels in another order": [
        "x,a\nu,12\nu,15\nv,11\nv,18\n",
        "x,b\nv,30\nv,22\nu,27\nu,25\n",
    ],
    "other ids": ["x,a\nu,12\nv,15\nw,11\nz,18\n", "y,b\nh,30\ni,22\nj,27\nk,25\n"],
    "two kinds of id": [
        "x,a\nu,12\nv,15\nw,11\nz,18\n",
        "own,mate,b\nv,u,22\nu,v,30\nz,w,25\nw,z,27\n",
    ],
    "a total in one of two files": [
        "x,a\nu,12\nv,15\nw,11\nz,18\nTotal,56\n",
        "y,b\nh,1\ni,2\nv,22\nu,30\nz,25\nw,27\n",
    ],
}


@pytest.mark.parametrize("case", CASES)
def test_following_the_advice(ranknull, saved, case):
    given = [
        saved(text, f"{at}.csv") if "\n" in text else text for at, text in enumerate(CASES[case])
    ]
    advice = ADVICE.search(ranknull("pairs", *given).err)[1]
    (row,) = ranknull("pairs", *given, *shlex.split(advice), "--format", "json").rows
    assert (row["x"], row["y"], row["n"], row["statistic"]) == ("a", "b", 4, pytest.approx(-0.6))


@pytest.mark.parametrize(
    "last",
    ["SD,13,28", "Max,13,28", "Total protein,13,28", "N,13,28", "Lower Creek,11,22", "Q3,18,30"],
)
def test_a_name_that_only_sounds_like_a_summary(rows, saved, last):
    assert rows("pairs", saved(PLAIN + last))[0]["n"] == 5


def test_a_man_of_average_size_is_no_summary(rows, saved):
    assert rows("pairs", saved("sex,a,b\nF,1,4\nM,2,9\nF,6,5\nM,3,6\n"))[0]["n"] == 4


def test_a_subtotal_among_the_data_gets_a_note(ranknull, saved):
    run = ranknull("pairs", saved(PLAIN + "Mean,14,26\n" + BODY.replace("p", "r")))
    assert run.status == 0 and "took 'Mean' on line 6 as data" in run.err


def test_a_summary_can_be_kept(ranknull, rows, saved):
    path = saved(PLAIN + "Mean,14,26\nSD,3.2,3.4\n")
    keep = re.search(r"or (--last-row \d+) to keep", ranknull("pairs", path).err)[1]
    assert rows("pairs", path, *keep.split())[0]["n"] == 6


@pytest.mark.parametrize("command", [("pairs",), ("test", "a", "b")])
def test_words_lead_to_a_scale_and_then_to_what_it_lacks(ranknull, saved, command):
    path = saved("a,b\nlow,1\nhigh,3\nunsure,9\nmid,2\n")
    run = [command[0], path, *command[1:], "--format", "json"]
    assert "--order" in ranknull(*run).err
    run += ["--order", "low,mid,high"]
    (row,) = ranknull(*run, *shlex.split(ADVICE.search(ranknull(*run).err)[1])).rows
    assert (row["n"], row["statistic"]) == (3, 1)


def test_every_run_of_pairs_says_what_it_took(ranknull, saved):
    path = saved(TURNED.format("s0", 1, 2))
    assert ranknull("pairs", path, "--rows", "--exclude", "S0").err == (
        f"ranknull: note: took 2 variables from the rows of {path} (left out 's0'), "
        "and 4 samples.\n"
    )
    assert "Did you mean 's1'" in ranknull("pairs", path, "--exclude", "s11").err


def test_limits_are_ranked_but_not_fitted(ranknull, saved):
    path = saved("a,b\n<0.5,1\n< 0.5,2\n0.5,3\n2,4\n3,5\n")
    run = ranknull("test", path, "a", "b", "-c", "kendall", "--format", "json")
    assert run.rows[0]["statistic"] == pytest.approx(9 / 90**0.5) and "tied below" in run.err
    assert "takes measured values" in ranknull("fit", path, "a").err


def test_one_message_names_the_flags_for_two_faults(ranknull, rows, saved):
    path = saved("plant,a,b\nname,cm,g\n" + BODY + "Source: me\n")
    assert "Pass --first-row 3 --last-row 6 " in ranknull("pairs", path).err
    assert rows("pairs", path, "--first-row", 3, "--last-row", 6)[0]["n"] == 4


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("p3,11,27", "p3,11"),
        "plant,a,b\nname,cm,g\n" + BODY.replace("p3,11,27", "p3,11"),
        "a,b\n1,lost\n2,<1\n3,<2\n4,5\n5,6\n6,7\n",
    ],
)
def test_a_flag_that_would_not_help_is_not_named(ranknull, saved, text):
    run = ranknull("pairs", saved(text))
    assert run.status == 2 and "--" not in run.err
