import io

import numpy as np
import pandas as pd

from sklearn_cgm.cli._csv import csv_writer


def test_every_kind_of_column_is_written_as_pandas_writes_it():
    table = pd.DataFrame({
        "float": [0.0, -0.0, np.nan, 1e16, 1e-5, 0.1 + 0.2, np.inf, 0.0],
        "text": ["a,b", 'say "hi"', None, "two\nlines", "", "é", "7", "a,b"],
        7: [1, 2.5, "x", None, True, (1, 2), 1, 1],
        "flag": pd.array([True, None] * 4, "boolean"),
        "date": pd.to_datetime(["2024-01-01", None] * 4),
        "zoned": pd.date_range("2024-03-31", periods=8, freq="1h", tz="Europe/London"),
        "count": pd.array([3, None] * 4, "Int64"),
        "small": np.full(8, 0.1, dtype=np.float32),
        "kind": pd.Categorical(["a", None] * 4),
        "object": np.array([np.float64(0.5), np.nan] * 4, dtype=object),
        "zones": [pd.Timestamp(0, tz=zone) for zone in ("UTC", "Europe/Paris") * 4],
        "time": pd.date_range("2024-01-01", periods=8, freq="7h"),
    }, index=[3] * 8)  # fmt: skip
    for rows in (table, table[:0]):
        csv_writer(rows)(stream := io.BytesIO())
        assert stream.getvalue().decode("utf-8-sig") == rows.to_csv(
            index=False, lineterminator="\r\n"
        )
