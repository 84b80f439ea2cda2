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


# Within each site and sex, b rises with a. Within the sites alone, or the sexes, it doesn't.
CROSSED = "id,site,sex,a,b\n" + "".join(
    f"s{k},{'ns'[k // 6]},{'fm'[k // 3 % 2]},{k},{k - 6 * (k // 3)}\n" for k in range(12)
)


@pytest.mark.parametrize("command", [("test", "a", "b"), ("pairs",)])
@pytest.mark.parametrize("strata", [("site", "--strata", "sex"), ("sex, site",)])
def test_two_strata_are_crossed(ranknull, saved, command, strata):
    path = saved(CROSSED + "s12,NA,f,0,99\n")
    run = ranknull(command[0], path, *command[1:], "--strata", *strata, "--format", "json")
    assert (run.rows[0]["n"], run.rows[0]["pvalue"]) == (12, by_ratio(2 / 6**4))
    assert "left out 1 row whose 'site' is missing: 'NA'" in run.err


def test_strata_are_crossed_between_files(rows, saved):
    cells = [line.split(",") for line in CROSSED.splitlines()]
    first = saved("".join(f"{id},{site},{a}\n" for id, site, _, a, _ in cells))
    cells[1:] = cells[:0:-1]
    second = saved("".join(f"{id},{sex},{b}\n" for id, _, sex, _, b in cells), "b.csv")
    (row,) = rows("pairs", first, second, "--strata", "sex", "--strata", "site")
    assert row["pvalue"] == by_ratio(2 / 6**4)


def test_the_last_of_a_repeated_flag_wins_with_a_note(ranknull, saved):
    flags = ["--alternative", "less", "--alternative", "greater", *["--format", "json"] * 2]
    run = ranknull("test", saved(SITES), "a", "b", *flags)
    assert run.rows[0]["alternative"] == "greater"
    assert run.err.count("takes one value") == 1 and "'greater' replaces 'less'" in run.err
