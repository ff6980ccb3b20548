"""Series from polars, and masked arrays, mean what the same values mean in pandas."""

import numpy as np
import pandas as pd
import pytest

import breakroots as br
from breakroots.batch import FDF
from breakroots.inputs.series import prepare

WALK = np.random.default_rng(0).standard_normal(60).cumsum()
MONTHS = pd.date_range("1995-01-01", periods=60, freq="MS")


@pytest.mark.parametrize("kind", [float, int, np.float32, object])
@pytest.mark.parametrize("shape", [(60,), (60, 1)])
def test_a_masked_value_is_missing_whatever_lies_under_the_mask(kind, shape):
    values = np.round(100 * WALK)
    at_the_ends = np.isin(np.arange(60), [0, 1, 59])
    sample = prepare(np.ma.array(values.astype(kind), mask=at_the_ends).reshape(shape))
    assert sample.values.tolist() == values[2:-1].tolist() and "3 missing" in sample.notes[0]
    inside = np.ma.array(values.astype(kind), mask=np.arange(60) == 7).reshape(shape)
    with pytest.raises(ValueError, match="1 missing value.* at 7"):
        br.fdf(inside, 1)
    with pytest.raises(ValueError, match="row 0, column 7"):
        FDF(1)(inside.T)


def test_polars_gives_its_values_its_name_and_its_dates():
    pl = pytest.importorskip("polars")
    table = pl.DataFrame({"month": list(MONTHS.date), "sales": [None, *WALK[1:]]})
    expected = pd.Series(WALK, MONTHS)[1:]
    for y in table, table.select("sales"), table["sales"]:
        sample = prepare(y)
        assert sample.series.name == "sales" and sample.values.tolist() == expected.tolist()
    assert br.stationarity(table, inference="none").stat == br.stationarity(expected, inference="none").stat
    with pytest.raises(ValueError, match="not in increasing order"):
        prepare(table.reverse())
    with pytest.raises(ValueError, match="Pick one, such as 'sales'"):
        prepare(table.with_columns(costs=pl.col("sales")))
    with pytest.raises(ValueError, match="one date a row"):
        FDF(1)(table)
    with pytest.raises(ValueError, match="not LazyFrame"):
        prepare(table.lazy())
