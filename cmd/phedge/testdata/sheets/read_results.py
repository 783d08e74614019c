"""Check that polars, DuckDB and openpyxl find the same cells in every copy of a result table.

The arguments are output folders. The name of each table that was compared is printed.
"""

import json
import sys
from pathlib import Path

import duckdb
import openpyxl
import polars as pl


def with_polars(frame):
    return [tuple(frame.columns), *frame.rows()]


def with_duckdb(relation):
    return [tuple(relation.columns), *relation.fetchall()]


def with_openpyxl(path, read_only):
    book = openpyxl.load_workbook(path, read_only=read_only)
    rows = list(book.active.values)
    book.close()
    return rows


def check(table):
    text, sheet = table.with_suffix(".csv"), table.with_suffix(".xlsx")
    frame = pl.read_parquet(table)
    want = with_polars(frame)
    for reader, got in {
        "DuckDB, Parquet": with_duckdb(duckdb.read_parquet(str(table))),
        "DuckDB, CSV": with_duckdb(duckdb.read_csv(str(text))),
        "DuckDB, CSV by its first rows": with_duckdb(duckdb.read_csv(str(text), sample_size=50)),
        "polars, CSV": with_polars(pl.read_csv(text)),
        "openpyxl": with_openpyxl(sheet, read_only=False),
        "openpyxl, read-only": with_openpyxl(sheet, read_only=True),
    }.items():
        for row, due in zip(got, want, strict=True):
            assert row == due, f"{table.name}, {reader}: {row} is not {due}"
    guessed = pl.read_csv(text).schema
    for column in frame.iter_columns():
        if column.null_count() < len(column):
            assert guessed[column.name] == column.dtype, f"{text.name}: the type of {column.name}"


for folder in map(Path, sys.argv[1:]):
    for name in json.loads((folder / "summary.json").read_text(encoding="utf-8"))["tables"]:
        if name.endswith(".csv"):
            check((folder / name).with_suffix(".parquet"))
            print(Path(name).stem)
