"""Reads a Hive-partitioned folder with each engine, and prints JSON: by engine, the sorted (day, id) of each row.

Usage: output-keys.py BUCKET/FOLDER, with AWS_ENDPOINT_URL set.
"""

import json
import os
import re
import sys

import duckdb
import pandas
import polars
import pyarrow.dataset
import s3fs

folder = sys.argv[1]
pattern = f"s3://{folder}/*/*.csv"


def with_duckdb():
    # Its own S3 client is an extension that it would download.
    database = duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})
    database.register_filesystem(s3fs.S3FileSystem())
    return database.execute("select day, id from read_csv(?)", [pattern]).fetchall()


def with_pandas():
    paths = s3fs.S3FileSystem().glob(pattern)
    return [(re.search(r"day=(\d+)", path)[1], id) for path in paths for id in pandas.read_csv(f"s3://{path}").id]


def with_polars():
    # Polars reads no partitions from the paths of CSV files.
    table = polars.scan_csv(pattern, include_file_paths="path").collect()
    return table.select(polars.col("path").str.extract(r"day=(\d+)"), "id").rows()


def with_pyarrow():
    uri = f"s3://{folder}?region=us-east-1&endpoint_override={os.environ['AWS_ENDPOINT_URL']}"
    table = pyarrow.dataset.dataset(uri, format="csv", partitioning="hive").to_table()
    return zip(table["day"].to_pylist(), table["id"].to_pylist())


readers = [with_duckdb, with_pandas, with_polars, with_pyarrow]
rows = {read.__name__.removeprefix("with_"): sorted([int(day), int(id)] for day, id in read()) for read in readers}
print(json.dumps(rows))
