"""Writes files whose metadata holds values, and reads copies of them with the library that wrote them.

frames.py write FOLDER
frames.py read FILE...    prints the columns of each, and all that its metadata says, as JSON
"""

import json
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pyarrow.parquet as pq

SSNS = ["123-45-6789", "234-56-7890", "345-67-8901"]


def write(folder: Path) -> None:
    pd.DataFrame({"ssn": SSNS}, pd.RangeIndex(7001, 7004, name="id")).to_parquet(folder / "pandas.parquet")
    kept = pl.Series(["low", "high", "low"], dtype=pl.Enum(["low", "high"]))
    ssn = pl.Series(SSNS, dtype=pl.Enum(SSNS))
    kin = pl.Series([[one] for one in SSNS], dtype=pl.List(pl.Enum(SSNS)))
    pl.DataFrame({"level": kept, "kin": kin, "ssn": ssn, "gone": ssn}).write_parquet(folder / "polars.parquet")


def read(path: Path) -> dict[str, Any]:
    if path.name.startswith("pandas"):
        columns = pd.read_parquet(path).reset_index().to_dict("list")
    else:
        columns = pl.read_parquet(path).to_dict(as_series=False)
    pairs = {key.decode(): value.decode() for key, value in pq.read_metadata(path).metadata.items()}
    return {"columns": columns, "pairs": pairs, "rows": pq.read_table(path).num_rows}


command, *paths = sys.argv[1:]
if command == "write":
    write(Path(paths[0]))
else:
    print(json.dumps([read(Path(path)) for path in paths]))
