"""The tables that common programs export, and which of their rows and columns are not data."""

import re
from collections.abc import Sequence
from typing import NamedTuple


class Export(NamedTuple):
    """One program's table. Its texts are regular expressions, the name aside."""

    name: str
    #: Matches from the start of a line to that of the header, in text with tabs and no quotes.
    #: Its groups `columns` and `rows` set the fields of those names.
    sign: str
    #: The heading of the ids. The first column that fits is taken.
    ids: str = ".*"
    #: The headings of columns that describe a row, and measure nothing.
    annotations: str = "(?!)"
    #: The start of a row that is not data.
    remarks: str = "(?!)"
    #: How many columns after the first, and rows after the header, are annotations.
    columns: int = 0
    rows: int = 0
    missing: tuple[str, ...] = ()
    may_omit_last_cells: bool = False
    #: Whether a change in the first column starts another table.
    is_stacked: bool = False


_EXPORTS = (
    Export("a GEO table", r"!(series_matrix|dataset)_table_begin\t*\n", remarks=r"!\w+_table_end"),
    Export("GCT 1.2", r"#1\.2\s*\n\d+\t\d+\s*\n", columns=1),
    Export("GCT 1.3", r"#1\.3\s*\n\d+\t\d+(\t(?P<columns>\d+)\t(?P<rows>\d+))?\s*\n"),
    Export(
        "featureCounts",
        r"(?=\t?Geneid\t(Chr|Length)\t|\w*\t?Chr\tStart\tEnd\tStrand\tLength\t)",
        annotations="Chr|Start|End|Strand|Length|gene_(name|id|(bio)?type)",
    ),
    Export(
        "MetaPhlAn",
        r"(?=#?clade_name\t|ID\t.*\n#SampleID\t)",
        annotations="NCBI_tax_id|clade_taxid|additional_species",
        remarks="#",
    ),
    Export(
        "a QIIME or biom table",
        r"# Constructed from biom file\t*\n(?!# )|(?=#OTU[ _]?ID\t(?!.*\n#q2:))",
        annotations="taxonomy|Consensus ?Lineage|confidence",
    ),
    Export(
        "QIIME metadata",
        r"(?=(#Sample ?ID|sample-id|feature-id)\t|.+\n#q2:|(?i:id|sample[ _]?(id|name))\t.*\n# )",
        remarks=r"#(?!\d)",
        may_omit_last_cells=True,
    ),
    Export(
        "mothur", r"(?=label\tGroup\tnum[A-Z])", "Group", r"label|num[A-Z]\w+s", is_stacked=True
    ),
    Export("mothur", r"(?=Representative_Sequence\ttotal\t)", columns=1),
    Export("mothur", r"(?=taxlevel\t ?rankID\t)", "taxon", "taxlevel|rankID|daughterlevels|total"),
    Export(
        "Qualtrics",
        r"\A(?=(?s:.*)\n\{.?ImportId|.*\n(Start Date\tEnd Date|Response ID)\t)",
        ids="ResponseId",
        annotations=r"(Start|End|Recorded)Date|Status|IPAddress|Progress|Duration \(in seconds\)"
        r"|Finished|Recipient\w+|External(Data)?Reference|Location(Latitude|Longitude|Accuracy)"
        r"|DistributionChannel|UserLanguage|Q_[A-Za-z]{6,}|.*_TEXT|.*_DO(_\w+)?",
        remarks=r"\{.?ImportId",
        rows=1,
    ),
    Export("Qualtrics", r"(?=V1\tV2\t.*\nResponseID\t)", "V1", r"V\d+|Location\w+", rows=1),
    Export(
        "USGS RDB",
        r"(#.*\n|(?=agency_cd\t))(?=[^#].*\n\d+[sdnSDN]\t\d+[sdnSDN]\b)",
        ids="(?!)",
        annotations=r"site_no|ts_id|dd_nu|.*_cd",
        remarks="#",
        rows=1,
        missing=("Ice", "Eqp", "Ssn", "Bkw", "Dis", "Fld", "Mnt", "Pr", "Rat", "Tst", "***"),
        may_omit_last_cells=True,
        is_stacked=True,
    ),
)
_AS_TABS = str.maketrans(",;", "\t\t", '"')


def recognise(lines: Sequence[str], header_row: int | None) -> tuple[Export | None, int | None]:
    """The export, if it is one, and the line of its header. A stated header has to be that one."""
    remarks = next((at for at, line in enumerate(lines) if line[:1] not in "#!"), 0)
    top = "\n".join(line[:100] for line in lines[: remarks + 500]).translate(_AS_TABS)
    for export in _EXPORTS:
        if match := re.search(f"^(?:{export.sign})", top, re.MULTILINE):
            line = top.count("\n", 0, match.end()) + 1
            if header_row in (None, line):
                counts = {field: int(count) for field, count in match.groupdict("0").items()}
                return export._replace(**counts), line  # type: ignore[arg-type]
    return None, header_row
