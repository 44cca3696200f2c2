"""Prints, as JSON, what pyarrow finds in each folder: its rows, and how many rows a recursive glob finds."""

import json
import sys
from pathlib import Path

import pyarrow.dataset as ds
import pyarrow.parquet as pq


def plain(value):
    return value.hex() if isinstance(value, bytes) else str(value)


def read(folder):
    table = ds.dataset(folder, format="parquet", partitioning="hive").to_table()
    rows = table.to_pylist()
    return {
        "types": {field.name: str(field.type) for field in table.schema},
        # JSON has no NaN, and JavaScript would round a long integer.
        "rows": json.loads(json.dumps(rows, default=plain), parse_constant=str, parse_int=lambda text: text if len(text) > 15 else int(text)),
        "globbed": sum(pq.read_metadata(path).num_rows for path in Path(folder).glob("**/*.parquet")),
    }


print(json.dumps([read(folder) for folder in sys.argv[1:]]))
