"""Writes the same rows in every way that pyarrow, polars and DuckDB can store them.

Usage: parquet-files.py FOLDER ROWS. The files in test/fixtures/parquet are some of those for 12 rows.
"""

import datetime as dt
import sys
import uuid
from decimal import Decimal

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

folder, rows = sys.argv[1], range(int(sys.argv[2]))
START = 1_700_000_000_123_456_000


def column(type, value):
    return pa.array([None if row % 7 == 3 else value(row) for row in rows], type)


def email(row):
    return f"user{row}@corp-mail.org"


table = pa.table(
    {
        "id": pa.array(rows, pa.int32()),
        "email": column(pa.string(), email),
        "dob": pa.array([dt.date(1960, 1, 2) + dt.timedelta(row % 9000) for row in rows]),
        "note": column(pa.string(), lambda row: f"é, write to {email(row % 3)}" if row > len(rows) / 2 else "fine"),
        "status": column(pa.string(), lambda row: ["open", "shut"][row % 2]),
        "flag": column(pa.bool_(), lambda row: row % 3 == 0),
        "count": column(pa.int64(), lambda row: (2**63 - 1 - row) * (-1) ** row),
        "unsigned": column(pa.uint64(), lambda row: 2**64 - 1 - row),
        "small": column(pa.int8(), lambda row: -(row % 100)),
        "ratio": column(pa.float32(), lambda row: row % 100 / 10),
        "weight": column(pa.float64(), lambda row: -(row % 100) / 4),
        "price": column(pa.decimal128(9, 2), lambda row: Decimal(row % 1000 - 5) / 10),
        "total": column(pa.decimal128(28, 6), lambda row: Decimal("-1234567890123456789012.000001") + row),
        "seen": column(pa.timestamp("ns"), lambda row: START + row * 1001),
        "sent": column(pa.timestamp("us", "Europe/Oslo"), lambda row: -row * 10**12),
        "at": column(pa.time64("us"), lambda row: row * 1_000_001),
        "blob": column(pa.binary(), lambda row: bytes([255, row % 7])),
        "tags": column(pa.list_(pa.string()), lambda row: [email(row), None, "x"][: row % 4]),
        "grid": column(pa.list_(pa.list_(pa.int32())), lambda row: [[1, row % 9], [], None][: row % 4]),
        "contact": column(
            pa.struct([("phone", pa.int64()), ("level", pa.int32())]),
            lambda row: {"phone": 2025550100 + row % 90 if row % 2 else None, "level": row % 5},
        ),
        "labels": column(
            pa.map_(pa.string(), pa.string()),
            lambda row: [("color", "red"), ("password", f"hunter{row}"), (email(1), "to"), (email(2), "cc")][: row % 5],
        ),
    }
)
required = [field.with_nullable(field.name not in ("id", "dob")) for field in table.schema]
table = table.cast(pa.schema(required, {"first_user": email(0)}))
third = len(rows) // 3 + 1


def write(name, source=table, **options):
    layout = {"row_group_size": third, "data_page_size": 2000, "write_batch_size": third // 3 + 1}
    pq.write_table(source, f"{folder}/{name}.parquet", **{**layout, **options})


for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
    write(f"pyarrow-v1-{codec}", compression=codec, dictionary_pagesize_limit=2000)
    write(f"pyarrow-v2-{codec}", compression=codec, data_page_version="2.0", use_dictionary=False)
blooms = {name: {"ndv": 100} for name in ["email", "status"]}
write("pyarrow-indexed", write_page_index=True, write_page_checksum=True, bloom_filter_options=blooms,
      compression="none", sorting_columns=[pq.SortingColumn(0), pq.SortingColumn(2)])
encodings = {
    **dict.fromkeys(["id", "count", "unsigned", "small", "seen", "dob"], "DELTA_BINARY_PACKED"),
    **dict.fromkeys(["email", "total"], "DELTA_BYTE_ARRAY"),
    **dict.fromkeys(["note", "blob"], "DELTA_LENGTH_BYTE_ARRAY"),
    **dict.fromkeys(["ratio", "weight", "sent", "price"], "BYTE_STREAM_SPLIT"),
    "flag": "RLE",
}
write("pyarrow-encodings", use_dictionary=False, column_encoding=encodings, data_page_version="2.0", compression="none")
write("pyarrow-int96", use_deprecated_int96_timestamps=True, store_schema=False, store_decimal_as_integer=True)
write("pyarrow-empty", table.slice(0, 0))
more = {
    "kind": column(pa.string(), lambda row: "plain").dictionary_encode(),
    "half": column(pa.float16(), lambda row: row % 8 / 4),
    "key": column(pa.uuid(), lambda row: uuid.UUID(int=row + 2**100).bytes),
    "wait": column(pa.duration("s"), lambda row: row % 60),
    "pair": pa.array([[1, 2] for row in rows], pa.list_(pa.int16(), 2)),
    "nothing": pa.nulls(len(rows)),
}
write("pyarrow-types", pa.table({**{name: table[name] for name in table.column_names}, **more}))

for codec in ["zstd", "lz4"]:
    status = pl.Enum(["open", "shut"]) if codec == "zstd" else pl.String
    frame = pl.from_arrow(table).with_columns(pl.col("status").cast(status))
    frame.write_parquet(f"{folder}/polars-{codec}.parquet", compression=codec, row_group_size=third)
database = duckdb.connect(config={"autoinstall_known_extensions": False})
database.register("source", table)
for version in ["v1", "v2"]:
    database.sql(f"copy (from source) to '{folder}/duckdb-{version}.parquet' (parquet_version {version})")
