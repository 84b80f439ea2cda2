"""Recognise common programs' tables, and which of their rows and columns are not data."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple


class Export(NamedTuple):
    """Describes one program's table. Its texts are regular expressions, the name aside."""

    name: str
    #: Matches from the start of a line to that of the header, in text with tabs, without quotes
    #: or padding. Its groups `columns` and `rows` set the fields of those names.
    sign: str
    #: The heading of the ids. Without such a column, they may be in the first.
    ids: str = "(?!)"
    starts_with_ids: bool = True
    has_samples_in_header: bool = False
    #: The headings of columns that describe a row, and measure nothing.
    annotations: str = "(?!)"
    #: The start of a row that is not data.
    remarks: str = "(?!)"
    #: How many columns after the first, and rows after the header, are annotations.
    columns: int = 0
    rows: int = 0
    missing: tuple[str, ...] = ()
    may_omit_last_cells: bool = False


def _has(*headings: str) -> str:
    """Return a lookahead for a line with all these headings, since people move columns about."""
    return "".join(rf"(?=(?:.*\t)?(?:{heading})(?:\t|$))" for heading in headings)


_PLACE = ("Chr", "Start", "End", "Strand", "Length")
_Features = partial(Export, has_samples_in_header=True)
_Qualtrics = partial(
    Export,
    "Qualtrics",
    ids="ResponseId",
    starts_with_ids=False,
    annotations=r"(Start|End|Recorded)Date|Status|IPAddress|Progress|Duration \(in seconds\)"
    r"|Finished|Recipient\w+|External(Data)?Reference|Location(Latitude|Longitude|Accuracy)"
    r"|DistributionChannel|UserLanguage|Q_[A-Za-z]{6,}|.*_TEXT|.*_DO(_\w+)?",
    remarks=r"\{.?ImportId",
)
_EXPORTS = (
    _Features(
        "a GEO table",
        r"!(series_matrix|dataset)_table_begin\t*\n",
        "ID_REF",
        annotations="Gene ID|GI",
        remarks=r"!\w+_table_end",
    ),
    _Features("GCT 1.2", r"#1\.2\s*\n\d+\t\d+\s*\n", columns=1),
    _Features("GCT 1.3", r"#1\.3\s*\n\d+\t\d+(\t(?P<columns>\d+)\t(?P<rows>\d+))?\s*\n"),
    _Features(
        "featureCounts",
        rf"(?=(?-i:Geneid\t(Chr|Length))\t)|{_has('Geneid', *_PLACE)}|(?-i:{_has(*_PLACE)})",
        "Geneid",
        annotations="Chr|Start|End|Strand|Length|gene_(name|id|(bio)?type)",
    ),
    _Features(
        "MetaPhlAn",
        rf"{_has('#?clade_name')}|(?=ID\t.*\n#SampleID\t)",
        "#?clade_name",
        annotations="NCBI_tax_id|clade_taxid|additional_species",
        remarks="#",
    ),
    _Features(
        "a QIIME or biom table",
        rf"# Constructed from biom file\t*\n(?!# )|{_has('#OTU[ _]?ID')}(?!.*\n#q2:)",
        "#OTU[ _]?ID",
        annotations="taxonomy|Consensus ?Lineage|confidence",
    ),
    Export(
        "QIIME metadata",
        rf"(?=(?-i:#Sample ?ID|sample-id|feature-id)\t|.+\n{_has('#q2:types')}|.+\n#q2:"
        r"|(id|sample[ _]?(id|name))\t.*\n# (?!\d))",
        "#Sample ?ID|sample-id|feature-id",
        remarks=r"#(?!\d| \d+$)",
        may_omit_last_cells=True,
    ),
    Export(
        "mothur",
        _has("label", "Group", "num(Otu|ASV|Phylo)[a-z]*"),
        "Group",
        annotations="label|num(Otu|ASV|Phylo)[a-z]*",
    ),
    _Features(
        "mothur",
        _has("Representative_Sequence", "total"),
        "Representative_Sequence",
        annotations="total",
    ),
    _Features(
        "mothur",
        _has("taxlevel", "rankID"),
        "taxon",
        annotations="taxlevel|rankID|daughterlevels|total",
    ),
    # The questions under the names can have line breaks.
    _Qualtrics(
        r"\A([^\t\n]*\t*\n)*+(?=(?s:.*)\n\{.?ImportId|"
        rf"{_has('ResponseId|EndDate')}.*\n{_has('Response ID|End Date')})",
        rows=1,
    ),
    _Qualtrics(_has("ResponseId", "StartDate", "EndDate")),
    Export(
        "Qualtrics", r"(?=V1\tV2\t.*\nResponseID\t)", "V1", annotations=r"V\d+|Location\w+", rows=1
    ),
    Export(
        "USGS RDB",
        rf"(#.*\n|{_has('agency_cd')})(?=[^#].*\n\d+[sdn]\t\d+[sdn]\b)",
        starts_with_ids=False,
        annotations=r"site_no|ts_id|dd_nu|.*_cd",
        remarks="#",
        rows=1,
        missing=("Ice", "Eqp", "Ssn", "Bkw", "Dis", "Fld", "Mnt", "Pr", "Rat", "Tst", "***"),
        may_omit_last_cells=True,
    ),
)
_AS_TABS = str.maketrans(",;", "\t\t", '"')
_ROW_OF_DATA = re.compile(r"^[^#!\n].*\t-?\d[\d.]*(?:\t|$)", re.MULTILINE)
MAX_WHOLE_LINES, MAX_OTHER_LINES, MAX_ROWS_OF_DATA = 10, 500, 10


def recognise(lines: Iterable[str], header_row: int | None) -> tuple[Export | None, int | None]:
    """Return the export, if any, and the line of its header, which a stated header must be."""
    top = "\n".join(_top(lines))
    for export in _EXPORTS:
        match = re.search(f"^(?:{export.sign})", top, re.MULTILINE | re.IGNORECASE)
        # Below rows of numbers, it is only a row with a familiar name.
        if match and len(_ROW_OF_DATA.findall(top, 0, match.start())) < 3:
            line = top.count("\n", 0, match.end()) + 1
            if header_row in (None, line):
                counts = {field: int(count) for field, count in match.groupdict("0").items()}
                return export._replace(**counts), line  # type: ignore[arg-type]
    return None, header_row


def _top(lines: Iterable[str]) -> Iterator[str]:
    """Yield the lines down to the first rows of numbers, as the signs expect them."""
    others = rows = 0
    for line in lines:
        others += line[:1] not in "#!^"
        length = 2**16 if others <= MAX_WHOLE_LINES and line[:1] != "!" else 100
        cells = line[:length].translate(_AS_TABS).strip().split("\t")
        yield (plain := "\t".join(map(str.strip, cells)))
        rows += bool(_ROW_OF_DATA.match(plain))
        if others > MAX_OTHER_LINES or rows > MAX_ROWS_OF_DATA:
            return
