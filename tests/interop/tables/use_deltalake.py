"""use_deltalake.py TABLE STEPS: takes each step of a JSON list with deltalake, and prints what the steps gave."""

import datetime
import json
import os
import sys

import pyarrow as pa
from deltalake import DeltaTable, write_deltalake

table, steps = sys.argv[1], json.loads(sys.argv[2])
options = {"AWS_ALLOW_HTTP": "true"} if table.startswith("s3:") else None
SALE = pa.schema([("id", pa.int32()), ("amount", pa.int32()), ("dt", pa.date32())])


def opened():
    return DeltaTable(table, storage_options=options)


def sales(rows):
    dicts = [{"id": id, "amount": amount, "dt": datetime.date.fromisoformat(dt)} for id, amount, dt in rows]
    return pa.Table.from_pylist(dicts, schema=SALE)


def take(name, *args):
    if name == "read":
        rows = opened().to_pyarrow_table(filters=[tuple(test) for test in args] or None).to_pylist()
        return sorted((list(row.values()) for row in rows), key=lambda row: row[0])
    if name in ("append", "overwrite"):
        predicate = args[1] if len(args) > 1 else None
        write_deltalake(table, sales(args[0]), mode=name, partition_by=["dt"], predicate=predicate, storage_options=options)
    elif name == "merge":
        merge = opened().merge(sales(args[0]), "t.id = s.id", source_alias="s", target_alias="t")
        merge.when_matched_update_all().when_not_matched_insert_all().execute()
    elif name == "checkpoint":
        opened().create_checkpoint()
    elif name == "vacuum":
        return len(opened().vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False))
    else:
        raise ValueError(name)
    return None


print(json.dumps([take(*step) for step in steps], default=str), flush=True)
# Arrow's threads can abort the interpreter while it shuts down.
os._exit(0)
