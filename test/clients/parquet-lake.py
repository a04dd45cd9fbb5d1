"""Queries a masked, Hive-partitioned dataset with each engine, and compares that with the same masking in SQL.

Usage: parquet-lake.py FOLDER ENDPOINT. FOLDER holds the source, and ENDPOINT serves it as `masked/lake`.
Prints JSON: by engine, the number of rows that each query got.
"""

import json
import sys

import duckdb
import polars as pl
import pyarrow.dataset as ds
import pyarrow.fs
import s3fs

folder, endpoint = sys.argv[1:]
COLUMNS = ["part", "id", "email", "dob", "note", "total", "tags", "contact"]
# Most of the tags are emails, so that column is masked whole.
MASKED = f"""select part, id, status, if(email is null, null, '[EMAIL]') as email, null::date as dob,
  regexp_replace(note, '\\S+@\\S+', '[EMAIL]') as note, total, [if(tag is null, null, '[EMAIL]') for tag in tags] as tags,
  if(contact is null, null, {{'phone': null::bigint, 'level': contact.level}}) as contact
  from read_parquet('{folder}/*/*.parquet', hive_partitioning = true)"""
# The filters are pushed down, so a false statistic or bloom filter would lose rows.
FILTERS = {
    "true": ds.scalar(True),
    "email = '[EMAIL]' and id >= 500": (ds.field("email") == "[EMAIL]") & (ds.field("id") >= 500),
    "dob is null and status = 'open'": ds.field("dob").is_null() & (ds.field("status") == "open"),
    "note > 'g'": ds.field("note") > "g",
}

database = duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})
database.register_filesystem(s3fs.S3FileSystem(endpoint_url=endpoint))


def with_duckdb(condition):
    files = "read_parquet('s3://masked/lake/*/*.parquet', hive_partitioning = true)"
    return database.sql(f"select {', '.join(COLUMNS)} from {files} where {condition}").to_arrow_table()


def with_polars(condition):
    options = {"aws_endpoint_url": endpoint, "aws_allow_http": "true"}
    files = pl.scan_parquet("s3://masked/lake/*/*.parquet", hive_partitioning=True, storage_options=options)
    return files.filter(pl.sql_expr(condition)).select(COLUMNS).collect().to_arrow()


def with_pyarrow(condition):
    files = pyarrow.fs.S3FileSystem(endpoint_override=endpoint, region="us-east-1")
    return ds.dataset("masked/lake", filesystem=files, partitioning="hive").to_table(COLUMNS, FILTERS[condition])


def rows(table):
    return sorted(table.to_pylist(), key=lambda row: (row["part"], row["id"]))


def checked(read, condition):
    expected = database.sql(f"select {', '.join(COLUMNS)} from ({MASKED}) where {condition}").to_arrow_table()
    assert rows(read(condition)) == rows(expected), f"{read.__name__}: {condition}"
    return len(expected)


readers = [with_duckdb, with_polars, with_pyarrow]
print(json.dumps({read.__name__.removeprefix("with_"): [checked(read, each) for each in FILTERS] for read in readers}))
