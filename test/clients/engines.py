"""Reads folders of CSV files with each engine, and prints JSON: by engine, the rows or the error of each folder.

Usage: engines.py ENDPOINT BUCKET/FOLDER...
"""

import json
import sys

import duckdb
import pandas
import polars
import pyarrow.dataset
import pyarrow.fs
import s3fs

endpoint, *folders = sys.argv[1:]


def file_system():
    return s3fs.S3FileSystem(endpoint_url=endpoint, skip_instance_cache=True)


def with_s3fs(folder):
    files = file_system()
    paths = [path for path in files.ls(folder) if path.endswith(".csv")]
    return sum(len(files.open(path).read().splitlines()[1:]) for path in paths)


def with_pandas(folder):
    paths = file_system().glob(f"{folder}/*.csv")
    return sum(len(pandas.read_csv(f"s3://{path}", storage_options={"endpoint_url": endpoint})) for path in paths)


def with_polars(folder):
    options = {"aws_endpoint_url": endpoint, "aws_allow_http": "true"}
    return polars.scan_csv(f"s3://{folder}/*.csv", storage_options=options).collect().height


def with_pyarrow(folder):
    files = pyarrow.fs.S3FileSystem(endpoint_override=endpoint, region="us-east-1")
    return pyarrow.dataset.dataset(folder, filesystem=files, format="csv").to_table().num_rows


def with_duckdb(folder):
    database = duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})
    database.register_filesystem(file_system())
    return len(database.execute("select * from read_csv(?)", [f"s3://{folder}/*.csv"]).fetchall())


def outcome(read, folder):
    try:
        return read(folder)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


readers = [with_s3fs, with_pandas, with_polars, with_pyarrow, with_duckdb]
print(json.dumps({read.__name__.removeprefix("with_"): [outcome(read, each) for each in folders] for read in readers}))
