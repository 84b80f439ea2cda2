"""Arrow's reading of a large file gives what Python's reading of a small one would."""

import numpy as np
import pytest

from ranknull.files import InputError, ReadOptions, bulk, layout, read_table, values

STYLES = {
    "counts": lambda x: str(int(x)),
    "every digit": lambda x: repr(float(x)),
    "three decimals": lambda x: f"{x + 1:.3f}",
    "decimal commas": lambda x: f"{x:.2f}".replace(".", ","),
    "padded": lambda x: f" {x:.2f}",
}


@pytest.fixture
def save(tmp_path, monkeypatch):
    for name, size in (("_SAMPLE_CELLS", 40), ("_BLOCK_CELLS", 1), ("MIN_BLOCK_ROWS", 25)):
        monkeypatch.setattr(bulk, name, size)

    def table(style, odd):
        rng = np.random.default_rng(0)
        rows = [list(map(STYLES[style], row)) for row in rng.uniform(0, 90, (60, 6))]
        rows[0][1] = rows[20][4] = "NA"
        # Outside the sample of rows.
        rows[31][2] = odd
        lines = [f'"g{at}"\t' + "\t".join(row) for at, row in enumerate(rows)]
        (tmp_path / "a.tsv").write_text("\n".join(["\ta\tb\tc\td\te\tf", *lines]))
        return tmp_path / "a.tsv"

    return table


def outcome(path, in_rows):
    try:
        table = read_table(path, ReadOptions(missing=["-9"]))
        return (table.transposed() if in_rows else table).numeric(as_recorded=True)[0].to_csv()
    except InputError as error:
        return str(error)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("odd", ["", "None", "-9", "oops", "<0", "2.5", "2,5", "1.5e3", "1 200"])
@pytest.mark.parametrize("in_rows", [False, True])
def test_both_ways_agree(save, monkeypatch, style, odd, in_rows):
    path = save(style, odd)
    expected = outcome(path, in_rows)
    monkeypatch.setattr(layout, "MAX_CELLS_WITHOUT_ARROW", 0)
    assert outcome(path, in_rows) == expected
    monkeypatch.setattr(bulk, "MAX_COLUMNS_WITH_ALL_GAPS", 0)
    assert outcome(path, in_rows) == expected


@pytest.mark.parametrize("style", STYLES)
def test_ordinary_cells_never_reach_python(save, monkeypatch, style):
    monkeypatch.setattr(layout, "MAX_CELLS_WITHOUT_ARROW", 0)
    monkeypatch.setattr(values.Values, "_read_closely", pytest.fail)
    frame, _ = read_table(save(style, "")).transposed().numeric()
    assert frame.shape == (6, 60) and frame.isna().sum().sum() == 3
