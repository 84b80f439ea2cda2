import pytest
from support import by_ratio

SITES = "id,site,a,b,c\n" + "".join(
    f"s{k},{site},{k},{b},{c}\n"
    for k, (site, b, c) in enumerate(
        zip([*"nnnsss", "NA"], [5, 6, 7, 1, 2, 3, 9], [1, 3, 2, 4, 6, 5, 0], strict=True)
    )
)


def test_one_test_within_strata(rows, saved):
    (row,) = rows("test", saved(SITES), "a", "b", "--strata", "Site")
    assert (row["n"], row["n_dropped"], row["statistic"], row["strata"]) == (6, 1, 1, "site")
    assert row["pvalue"] == by_ratio(2 / 36)


def test_strata_in_either_file_and_beside_variables_in_rows(rows, saved):
    turned = saved("taxon,s5,s4,s3,s2,s1,s0\nmoss,3,2,1,7,6,5\n", "taxa.csv")
    for arguments in (
        [saved(SITES), "--columns", "a", "b"],
        [turned, saved(SITES), "--columns", "a"],
    ):
        (row,) = rows("pairs", *arguments, "--strata", "site", "--confidence-level", 0.9)
        assert (row["n"], row["pvalue"], row["ci_high"]) == (6, by_ratio(2 / 36), 1)


def test_a_matrix(ranknull, saved):
    run = ranknull(
        "pairs", saved(SITES), "--strata", "site", "--matrix", "statistic", "--format", "csv"
    )
    header, first, *_ = (line.split(",") for line in run.out.splitlines())
    assert (header, first[0]) == (["", "a", "b", "c"], "a")
    assert list(map(float, first[1:])) == pytest.approx([1, 1, 0.5])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--matrix", "r"], "statistic, pvalue"),
        (["--matrix", "ci_low"], "needs --confidence-level"),
        (["--matrix", "pvalue", "-c", "spearman,kendall"], "one coefficient"),
        (["--strata", "place"], "no column 'place'"),
        (["--strata", "site", "-c", "r4"], "not defined within strata"),
        (["--confidence-level", "95"], "between 0 and 1"),
    ],
)
def test_bad_flags_name_their_cause(ranknull, saved, flags, cause):
    run = ranknull("pairs", saved(SITES), *flags)
    assert run.status == 2 and cause in run.err


def test_groups_that_differ_only_in_spelling_get_a_note(ranknull, saved):
    run = ranknull("test", saved(SITES.replace("s1,n", "s1,N")), "a", "b", "--strata", "site")
    assert run.status == 0 and "took 'n' and 'N' for different groups" in run.err


@pytest.mark.parametrize("command", [["test", "a", "b"], ["pairs", "--confidence-level", 0.95]])
def test_notes_on_what_strata_hide(ranknull, saved, command):
    def notes(cells):
        path = saved("site,a,b\n" + "".join(f"s{site},{a},{b}\n" for site, a, b in cells))
        return ranknull(command[0], path, *command[1:], "--strata", "site").err

    assert "only 8 of the 289 rows count" in notes((max(k, 7), k, k * k) for k in range(289))
    seven_to_three = [(s, k, k * k if s < 7 else -k) for s in range(10) for k in range(8)]
    assert "the interval spans 0 for 1 significant pair" in notes(seven_to_three)
    assert not {"spans", "alone"} & set(notes(seven_to_three[:60]).split())
