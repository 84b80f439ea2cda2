"""Each program's export gives the same three samples, and nothing else."""

import pytest

from ranknull.files import InputError
from ranknull.files.variables import variable_frames

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# A bar stands for a tab.
IN_ROWS = {
    "biom": "# Constructed from biom file\n#OTU ID|a|b|c|taxonomy\n"
    "11|1.0|2.0|3.0|k__A; g__B\n22|6.0|4.0|5.0|\n",
    "QIIME 1": "# QIIME v1.3.0 OTU table\n#OTU ID|a|b|c|Consensus Lineage\n"
    "11|1|2|3|None\n22|6|4|5|Root;Bacteria\n",
    "featureCounts": '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a" "x.gtf"\n'
    "Geneid|Chr|Start|End|Strand|Length|a|b|c\n11|1|10|20|+|11|1|2|3\n22|2|50|70|-|21|6|4|5\n",
    "featureCounts after cut": "Geneid|Length|a|b|c\n11|5|1|2|3\n22|7|6|4|5\n",
    "featureCounts after R": '"Chr"|"Start"|"End"|"Strand"|"Length"|"a"|"b"|"c"\n'
    '"11"|1|10|20|"+"|11|1|2|3\n"22"|2|50|70|"-"|21|6|4|5\n',
    "GCT 1.2": "#1.2\n2|3\nNAME|Description|a|b|c\n11|na|1|2|3\n22|na|6|4|5\n",
    "GCT 1.3": "#1.3|||\n2|3|2|2\nid|entrez|is_landmark|a|b|c\ndose|na|na|10|20|30\n"
    "cell|na|na|x|y|z\n11|780|1|1|2|3\n22|781|0|6|4|5\n",
    "GEO": '!Series_summary|"The "best" arrays"\n'
    + '!Sample_title|"x"|"y"|"z"\n' * 600
    + '\n!series_matrix_table_begin\n"ID_REF"|"a"|"b"|"c"\n11|1|2|3\n22|6|4|5\n'
    "!series_matrix_table_end\n",
    "MetaPhlAn 2": "ID|a|b|c\n#SampleID|Metaphlan2_Analysis|Metaphlan2_Analysis|Metaphlan2_Analysis"
    "\n11|1|2|3\n22|6|4|5\n",
    "MetaPhlAn 3": "#mpa_v30\nclade_name|NCBI_tax_id|a|b|c\n11|2|1|2|3\n22|2157|6|4|5\n",
    "mothur counts": "Representative_Sequence|total|a|b|c\n11|6|1|2|3\n22|15|6|4|5\n",
    "mothur taxa": "taxlevel|rankID|taxon|daughterlevels|total|a|b|c\n"
    "0|0|11|1|6|1|2|3\n1|0.1|22|0|15|6|4|5\n",
    "unknown, with numbered ids": "gene_id|a|b|c\n11|1|2|3\n22|6|4|5\n",
}
IN_COLUMNS = {
    "QIIME 2": "id|x|subject|y\n#q2:types|numeric|categorical|numeric\n# a remark\n"
    "1|1|7|6\n2|2|8|4\n3|3|7|5\n",
    "QIIME 1": "#SampleID|x|y|Description\n#A study, of soil\n1|1|6|a\n2|2|4\n3|3|5|c\n",
    "QIIME with commas": "sample-id,x,y,k__A;p__B\na,1,6,u\nb,2,4,v\nc,3,5,w\n",
    "mothur": "label|Group|numOtus|x|y\n0.03|7|2|1|6|\n0.03|8|2|2|4|\n0.03|9|2|3|5|\n",
    "Qualtrics": "StartDate,Progress,Duration (in seconds),ResponseId,RecipientEmail,x,y\n"
    'Start Date,Progress,Duration (in seconds),Response ID,Email,"Calm,\n\nor not?",Why?\n'
    + ",".join(['"{""ImportId"":""QID1"",""timeZone"":""UTC""}"'] * 7)
    + "\n2024-01-01,100,31,R_a,,1,6\n2024-01-02,90,52,R_b,,2,4\n2024-01-03,80,43,R_c,,3,5\n",
    "Qualtrics, two rows, moved": "x,y,ResponseId\nCalm?,Why?,Response ID\n"
    "1,6,R_a\n2,4,R_b\n3,5,R_c\n",
    "Qualtrics, one row": "StartDate,EndDate,Progress,ResponseId,x,y\n"
    ",,100,R_a,1,6\n,,90,R_b,2,4\n,,80,R_c,3,5\n",
    "Qualtrics under a title": "Survey\n\nx,y\nCalm?,Why?\n{ImportId:1},{ImportId:2}\n"
    "1,6\n2,4\n3,5\n",
    "mothur ASVs": "label|group|numASVs|x|y\n1|7|2|1|6\n1|8|2|2|4\n1|9|2|3|5\n",
    "USGS without the agency": "#\ndatetime|x|y\n20d|14n|14n\n"
    "2020-01-01|1|6\n2020-01-02|2|4\n2020-01-03|3|5\n",
    "old Qualtrics": "V1,V2,V10,x,y\nResponseID,Set,Finished,Calm?,Why?\n"
    "R_a,d,1,1,6\nR_b,d,0,2,4\nR_c,d,1,3,5\n",
    "USGS": "# US Geological Survey\n# retrieved: today|(x)\n#\n"
    "agency_cd|site_no|datetime|x|x_cd|y|y_cd\n5s|15s|20d|14n|10s|14n|10s\n"
    "USGS|0148|2020-01-01|1|A|6|\nUSGS|0148|2020-01-02|2|A:e|4\nUSGS|0148|2020-01-03|3|P|5|\n",
}


@pytest.mark.parametrize("kind", IN_ROWS)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_variables_in_rows(read, kind, end):
    table = read(IN_ROWS[kind].replace("|", "\t").replace("\n", end))
    (frame,) = variable_frames([table], in_rows=True)
    assert frame.to_dict() == {"11": {"a": 1, "b": 2, "c": 3}, "22": {"a": 6, "b": 4, "c": 5}}


@pytest.mark.parametrize("kind", IN_COLUMNS)
def test_variables_in_columns(read, kind):
    (frame,) = variable_frames([read(IN_COLUMNS[kind].replace("|", "\t"))])
    assert frame.to_dict("list") == {"x": [1, 2, 3], "y": [6, 4, 5]}


def test_an_annotation_can_be_asked_for(read):
    table = read(IN_ROWS["featureCounts"].replace("|", "\t"), header_row=2)
    assert list(variable_frames([table])[0]) == ["a", "b", "c"]
    assert list(variable_frames([table], names=["length", "a"])[0]["Length"]) == [11, 21]


def test_a_frozen_gauge_is_a_gap(read):
    table = read(IN_COLUMNS["USGS"].replace("|2|", "|Ice|").replace("|", "\t"))
    assert table.numeric()[0]["x"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("kind", "more", "last_row"),
    [
        ("mothur", "0.05|7|1|7\n", 4),
        (
            "USGS",
            "# site 2\nagency_cd|site_no|datetime|z\n5s|15s|20d|14n\nUSGS|2|2020-01-01|9\n",
            9,
        ),
    ],
)
def test_a_second_table_is_not_more_samples(read, kind, more, last_row):
    text = (IN_COLUMNS[kind] + more).replace("|", "\t")
    with pytest.raises(InputError, match=f"another table.* --last-row {last_row} "):
        read(text)
    assert read(text, last_row=last_row).numbers("x").tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%%MatrixMarket matrix coordinate\n2 2 1\n1 1 1\n", "MatrixMarket.*pairwise as a sparse"),
        ("#Compressed Format: groupIndex,abundance.\n", "compress=f"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5 file. Load it in Python.*pairwise"),
        (b"\x89HDF\r\n\x1a\n\0\0http://biom-format.org", "biom convert"),
        ('{"id": "None", "format": "Biological Observation Matrix 1.0.0"}', "biom convert"),
    ],
)
def test_other_formats_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "kind", ["biom", "QIIME 1", "featureCounts", "MetaPhlAn 3", "mothur counts", "mothur taxa"]
)
@pytest.mark.parametrize("change", [reversed, lambda cells: [f" {c.upper()} " for c in cells]])
def test_columns_moved_or_retyped(read, kind, change):
    remarks = ("# ", "#mpa")
    lines = IN_ROWS[kind].splitlines()
    text = "\n".join(s if s.startswith(remarks) else "\t".join(change(s.split("|"))) for s in lines)
    (frame,) = variable_frames([read(text)], in_rows=True)
    assert frame.sort_index().to_dict("list") == {"11": [1, 2, 3], "22": [6, 4, 5]}


def test_ids_at_the_end_of_a_long_header(read):
    names = [f"sample{at}" for at in range(50)]
    text = ",".join([*names, "#OTU ID"]) + "\n" + "1," * 50 + "11\n" + "2," * 50 + "22\n"
    (frame,) = variable_frames([read(text)], in_rows=True)
    assert list(frame) == ["11", "22"] and list(frame.index) == names


def test_a_familiar_name_among_the_data_is_no_header(read):
    table = read("name,x,y\na,1,6\nb,2,4\nc,3,5\nclade_name,7,7\nd,4,4\n")
    assert table.numbers("x").tolist() == [1, 2, 3, 7, 4]


def test_a_sample_of_undetected_values_is_not_dropped(read):
    table = read("metal,a,b,c\nPb,ND,1,2\nCd,ND,3,4\nZn,1,4,5\n")
    with pytest.raises(InputError, match=r"'ND' is not a number.* write that limit"):
        variable_frames([table], in_rows=True)
