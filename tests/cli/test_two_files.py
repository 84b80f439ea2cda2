"""Two files are matched on their samples' ids. In each case, moss rises with ph."""

import pytest

MOSS = {
    "ids": "Group,moss\ns1,2\ns2,5\ns3,8\ns4,11\n",
    "turned": "taxon,s1,s2,s3,s4\nmoss,2,5,8,11\n",
    "biom": "#OTU ID,s1,s2,s3,s4,taxonomy\nmoss,2,5,8,11,plant\n",
    "turned, with an annotation": "taxon,length,s1,s2,s3,s4\nmoss,900,2,5,8,11\n",
    "row names": ",moss\ns1,2\ns2,5\ns3,8\ns4,11\n",
    "R's row numbers": '"","plot","moss"\n"1","s1",2\n"2","s2",5\n"3","s3",8\n"4","s4",11\n',
}
PH = {
    "ids": "sample_id,ph\ns3,6\ns1,4\ns4,7\ns2,5\n",
    "ids last": "soil,ph,tube\nclay,6,s3\nclay,4,s1\nsand,7,s4\nsand,5,s2\n",
    "turned": "what,s3,s1,s4,s2\nph,6,4,7,5\n",
    "more samples": "where,ph\ns3,6\ns9,0\ns1,4\ns4,7\ns2,5\n",
    "R's row numbers": '"","site","ph"\n"1","s3",6\n"2","s1",4\n"3","s4",7\n"4","s2",5\n',
}


@pytest.fixture
def pairs(ranknull, saved):
    def run(first, second, *flags):
        return ranknull("pairs", saved(first), saved(second, "b.csv"), "--format", "json", *flags)

    return run


def outcomes(run):
    return [(row["x"], row["y"], row["n"], row["statistic"]) for row in run.rows]


@pytest.mark.parametrize("moss", MOSS)
@pytest.mark.parametrize("ph", PH)
@pytest.mark.parametrize("flags", [(), ("--rows",)])
def test_any_names_and_either_way_round(pairs, moss, ph, flags):
    assert outcomes(pairs(MOSS[moss], PH[ph], *flags)) == [("moss", "ph", 4, 1)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("id,moss\n1,2\n2,5\n3,8\n4,11\n", "tube,ph\n3,6\n1,4\n4,7\n2,5\n"),
        ("pot,moss\n11,2\n12,5\n13,8\n14,11\n", "tube,ph\n13,6\n11,4\n14,7\n12,5\n"),
        (
            "year,moss\n1991,2\n1992,5\n1993,8\n1994,11\n",
            "year,ph\n1993,6\n1991,4\n1994,7\n1992,5\n",
        ),
        ("#OTU ID,1,2,3,4\nmoss,2,5,8,11\n", "tube,ph\n3,6\n1,4\n4,7\n2,5\n"),
        ("moss,day\n2,31\n5,32\n8,35\n11,39\n", "ph,day\n6,35\n4,31\n7,39\n5,32\n"),
        (
            "year,moss\n" + "".join(f"{2000 + at},{at}\n" for at in range(9)),
            "year,ph\n" + "".join(f"{2005 + at},{at}\n" for at in range(9)),
        ),
        ("no,name,moss\n1,a,2\n2,b,5\n3,c,8\n4,d,11\n", "no,who,ph\n1,c,6\n2,a,4\n3,d,7\n4,b,5\n"),
    ],
)
def test_ids_that_are_numbers(pairs, first, second):
    assert ("moss", "ph", 4, 1) in outcomes(pairs(first, second))


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("a,b\n1,2\n2,1\n3,4\n4,3\n", "c,d\n2,4\n1,3\n4,1\n3,2\n", 4),
        ("a,b\n1.5,2\n2,1\n3,4\n4,3\n", "a,b\n7,4\n6,3\n9,1\n8,2\n", 4),
        ("year,a\n1991,5\n1992,7\n1993,6\n", "year,b\n1991,2\n1992,1\n1993,3\n", 1),
        ("a,b\n11,1\n14,2\n12,2\n19,3\n", "a,b\n14,1\n15,2\n11,2\n12,3\n", 4),
        ("a,b\n1,2\n2,1\n3,4\n4,3\n", "a,b\n2,1\n1,3\n4,2\n3,4\n", 4),
        ("pet,a\ncat,2\ndog,5\nhen,8\nfox,9\n", "soil,b\nclay,1\nsand,5\nloam,8\nclay,7\n", 1),
        (
            "year,a\n2001,10\n2002,20\n2003,30\n2004,40\n",
            "year,a\n2001,20\n2002,10\n2003,40\n2004,30\n",
            1,
        ),
        ("subject,a\nx,5\nx,7\ny,6\n", "subject,b\nx,2\nx,1\ny,3\n", 1),
    ],
)
def test_position_serves_where_no_ids_say_otherwise(pairs, first, second, count):
    run = pairs(first, second)
    assert len(run.rows) == count and "matched by position" in run.err


@pytest.mark.parametrize(
    ("second", "flags", "message"),
    [
        ("id,ph\nS3,6\nS1,4\nS4,7\nS2,5\n", (), "no sample id in common"),
        ("id,ph\ns3,6\ns1,4\ns3,7\ns2,5\n", (), "line 2 and line 4 share the id 's3'"),
        ("ph\n6\n4\n7\n5\n", ("--id", "Group"), "ids in 'Group' don't match"),
    ],
)
def test_never_by_position_against_the_ids(pairs, second, flags, message):
    run = pairs(MOSS["ids"], second, *flags)
    assert run.status == 2 and message in run.err


@pytest.mark.parametrize("corner", ["#OTU ID", "otu"])
def test_numbered_taxa_are_not_taken_for_numbered_samples(pairs, corner):
    taxa = f"{corner},1,2,3,4\n1,2,5,8,11\n" + "".join(f"{at},1,0,{at},1\n" for at in range(2, 7))
    assert outcomes(pairs(taxa, "id,ph\n3,6\n1,4\n4,7\n2,5\n"))[0] == ("1", "ph", 4, 1)


def test_two_groups_with_the_same_variables_are_not_turned(pairs):
    run = pairs("id,h,w,age\nm1,1,2,3\nm2,3,1,2\n", "id,h,w,age\nd1,1,2,4\nd2,3,5,2\n")
    assert run.status == 2 and "no sample id in common" in run.err and "--rows" in run.err


def test_two_readings_that_both_match(pairs):
    run = pairs("x,p,q,r\na,1,2,3\nb,4,6,5\nc,9,8,7\n", "y,a,b,c\np,1,2,3\nq,4,6,5\nr,9,8,7\n")
    assert run.status == 2 and "whichever of the two is turned" in run.err


def test_one_line_says_what_was_taken(pairs):
    (line,) = pairs(MOSS["turned"], PH["more samples"]).err.splitlines()
    assert "1 variable from the rows" in line and "left out 1 sample in it alone: 's9'" in line
    assert line.endswith("and 4 samples, matched by header and 'where'.")


def test_dates_can_be_both_ids_and_a_variable(pairs):
    first = "day,moss\n2024-01-01,2\n2024-01-02,5\n2024-01-03,8\n"
    second = "date,ph\n2024-01-03,6\n2024-01-01,4\n2024-01-02,5\n"
    assert outcomes(pairs(first, second, "--columns", "day")) == [("day", "ph", 3, 1)]


YEARS = "year,moss\n2001,2\n2002,5\n2003,8\n2004,11\n"


@pytest.mark.parametrize("flags", [(), ("--exclude", "year")])
@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("Year,ph\n2001,4\n2002,5\n2003,6\n2004,7\n", ("moss", "ph", 4, 1)),
        ("year,ph\n2002,5\n2003,6\n2004,7\n2005,1\n", ("moss", "ph", 3, 1)),
        ("year\n2001\n2002\n2003\n2004\n", ("moss", "year", 4, 1)),
    ],
)
def test_years_in_both_files_are_not_tested_on_themselves(pairs, second, expected, flags):
    assert outcomes(pairs(YEARS, second, *flags)) == [expected]


def test_a_file_can_be_paired_with_itself(pairs):
    assert len(pairs(YEARS, YEARS).rows) == 4


def test_a_condition_on_one_file_picks_the_samples_of_both(pairs):
    ph = "tube,soil,ph\ns3,clay,6\ns1,clay,4\ns4,sand,0\ns2,clay,5\n"
    assert outcomes(pairs(MOSS["turned"], ph, "--where", "soil=clay")) == [("moss", "ph", 3, 1)]


def test_different_subsets_are_never_paired_by_position(pairs):
    first, second = "g,a\nu,1\nu,2\nu,3\nv,4\n", "h,b\nv,1.5\nu,2.5\nu,3.5\nu,4.5\n"
    run = pairs(first, second, "--where", "g=u", "--where", "h=u")
    assert run.status == 2 and "keeps different rows" in run.err
