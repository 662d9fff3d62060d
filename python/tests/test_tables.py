"""Tables and matrices as pandas and pyarrow have them."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import rdm_mc

COLUMNS = {
    "eta_low": [0, 1, 2],
    "eta_high": [1, 2, 3],
    "value": [1610.5, None, 1590.5],
    "total": [50, None, 55],
    "species": [None, "pion", "pion"],
}
FRAME = pd.DataFrame(COLUMNS)
MATRIX = [[2500.0, 100.0], [100.0, 3025.0]]


def saved(table, **choices):
    config = rdm_mc.Config("pbpb2760", {"data": []})
    config.add_data(table, **choices)
    return config["data"]


TABLES = {
    "NaN": FRAME,
    "NA": FRAME.convert_dtypes(),
    "NA of pyarrow": FRAME.convert_dtypes(dtype_backend="pyarrow"),
    "categories": FRAME.astype({"species": "category"}),
    "index": FRAME.set_index(["eta_low", "eta_high"]),
    "series": dict(FRAME.convert_dtypes()),
    "table": pa.table(COLUMNS),
    "chunks": pa.concat_tables([pa.table(COLUMNS).slice(0, 1), pa.table(COLUMNS).slice(1)]),
    "batch": pa.record_batch(COLUMNS),
    "arrays": {name: pa.array(column) for name, column in COLUMNS.items()},
    "masked": {**COLUMNS, "value": np.ma.array([1610.5, 7, 1590.5], mask=[False, True, False])},
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table_gives_the_same_rows(kind):
    rows = "eta_low,eta_high,value,total,species\n0,1,1610.5,50,\n1,2,,,pion\n2,3,1590.5,55,pion\n"
    assert saved(TABLES[kind])[0]["rows"] == rows
    assert rdm_mc.Config("pbpb2760", {"data": TABLES[kind]})["data"][0]["rows"] == rows


def test_a_covariance_may_be_a_table():
    frame = pd.DataFrame(MATRIX, index=["a", "b"], columns=["a", "b"])
    arrow = pa.Table.from_pandas(frame, preserve_index=False)
    for matrix in frame, frame.convert_dtypes(), pd.DataFrame(MATRIX), arrow, np.array(MATRIX):
        assert saved(FRAME, covariance=matrix)[0]["covariance"] == MATRIX
    with pytest.raises(rdm_mc.Error):
        saved(FRAME, covariance=pd.DataFrame([[1, pd.NA], [pd.NA, 1]]))
