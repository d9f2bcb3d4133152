"""Writes datasets as pandas and Polars do, and reads one with both."""

import json
import sys

import pandas
import polars

command, folder = sys.argv[1:]
if command == "write":
    rows = {"id": [1, 2], "ssn": ["123-45-6789", "321-54-9876"], "email": ["ann+a@example.org", "bob@example.org"]}
    pandas.DataFrame(rows).to_parquet(f"{folder}/pandas", partition_cols=["email"])
    polars.DataFrame(rows).write_parquet(f"{folder}/polars", partition_by="email")
else:
    seen = {}
    for name in ["pandas", "polars", "spark"]:
        frames = [polars.read_parquet(f"{folder}/{name}").to_dicts()]
        # Tokenized or not, pandas opens neither a null partition nor what Polars partitions.
        if name != "polars":
            frames.append(pandas.read_parquet(f"{folder}/{name}", filters=[("email", "!=", "")]).to_dict("records"))
        seen[name] = [sorted([row["id"], row["ssn"], row["email"]] for row in rows) for rows in frames]
    print(json.dumps(seen))
