import numpy as np
import pytest
from scipy import stats
from support import ROOT

import ranknull as rn
from ranknull.building.serial import rows, trend, two_series
from ranknull.tables.fitted import SERIAL, read_all

SHIPPED = read_all(ROOT / "tables" / "serial.h5")


@pytest.mark.parametrize("name", ["trend", "spearman"])
def test_a_small_simulation_agrees_with_the_shipped_row(name):
    rng = np.random.default_rng(5)
    fit = (
        trend.fitted(50, 6000, rng) if name == "trend" else two_series.fitted(name, 50, 30000, rng)
    )
    row = dict(zip(SERIAL.meanings, (np.array([one]) for one in (50, 1, 5, *fit)), strict=True))
    assert rows.is_sound(name, row)
    assert rows.agree(name, row, SHIPPED[name])
    row["variance"][0, 0] += 9
    assert not rows.is_sound(name, row)
    assert not rows.agree(name, row, SHIPPED[name])


def test_a_user_s_rows_extend_the_shipped_ones(tmp_path, monkeypatch):
    y = stats.norm.rvs(size=1500, random_state=0)
    live = rn.trend_test(y)
    last = {key: values[-1:] for key, values in SHIPPED["trend"].items()}
    SERIAL.write(tmp_path / "serial.h5", {"trend": last | {"n": np.array([2000])}})
    monkeypatch.setenv("RANKNULL_TABLES", str(tmp_path))
    tabled = rn.trend_test(y)
    assert (live.source, tabled.source) == ("live", "table")
    assert tabled.pvalue == pytest.approx(live.pvalue)
