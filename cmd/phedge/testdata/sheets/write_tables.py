"""Write four years' demands as the real libraries do, into the folder in the argument.

A file's name begins with what must become of it: read, total or formula.
"""

import os
import sys

import openpyxl
import pandas as pd
import polars as pl
import xlsxwriter

os.chdir(sys.argv[1])
YEARS, UNITS = [2026, 2027, 2028, 2029], [80, 120, 95, 140]
frame = pd.DataFrame({"year": YEARS, "units": UNITS})
indexed = frame.set_index("year")


def save(name, table, **options):
    table.to_csv(f"{name}.csv", **options)
    for engine in ("openpyxl", "xlsxwriter"):
        table.to_excel(f"{name}_{engine}.xlsx", engine=engine, **options)


def with_xlsxwriter(name, fill):
    with xlsxwriter.Workbook(f"{name}.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "units", "half"])
        for row, (year, units) in enumerate(zip(YEARS, UNITS, strict=True), 1):
            sheet.write_row(row, 0, [year, units, units / 2])
        fill(book, sheet)


def supplied(_, sheet):
    for row, units in enumerate(UNITS, 2):
        sheet.write_formula(f"B{row}", f"=C{row}*2", None, units)


def one_not_supplied(book, sheet):
    supplied(book, sheet)
    sheet.write_formula("B4", "=C4*2")


def beside(_, sheet):
    sheet.write_column("C2", [f"=B{row}/2" for row in range(2, 6)])
    sheet.write_column("E1", ["=AVERAGE(B2:B5)", "=MAX(B2:B5)"])


def marked(_, sheet):
    columns = [{"header": "year", "total_string": "Jumla"}, {"header": "units", "total_function": "max"}, {"header": "half"}]
    sheet.add_table("A1:C6", {"total_row": True, "columns": columns})


def with_unit(book, sheet):
    sheet.write_column("B2", UNITS, book.add_format({"num_format": "#,##0.0 MWh"}))


def summed(_, sheet):
    sheet.write("A6", "Jumla")
    sheet.write_formula("B6", "=GEOMEAN(B2:B5)", None, 106.3)


def dated(book, sheet):
    sheet.write_formula("A2", "=DATE(2026,1,1)", book.add_format({"num_format": "yyyy-mm-dd"}))


with_xlsxwriter("read_supplied", supplied)
with_xlsxwriter("read_beside", beside)
with_xlsxwriter("read_marked", marked)
with_xlsxwriter("read_unit", with_unit)
with_xlsxwriter("total_summed", summed)
with_xlsxwriter("formula_one", one_not_supplied)
with_xlsxwriter("formula_date", dated)
with_xlsxwriter("formula_array", lambda _, sheet: sheet.write_array_formula("B2:B5", "{=C2:C5*2}"))
with_xlsxwriter("formula_spilled", lambda _, sheet: sheet.write_dynamic_array_formula("B2:B5", "=SORT(C2:C5*2)"))

save("read_plain", frame, index=False)
save("read_levels", pd.concat({"demand": indexed.assign(price=3)}, axis=1))
save("total_margins", frame.pivot_table(index="year", values="units", aggfunc="sum", margins=True))
save("total_means", frame.pivot_table(index="year", values="units", margins=True, margins_name="Zote"))
save("total_described", pd.concat([indexed, indexed.describe()]).rename_axis("year"))
save("total_every_column", pd.concat([frame, frame.sum().to_frame().T], ignore_index=True))
for engine in ("openpyxl", "xlsxwriter"):
    formulas = frame.assign(half=frame.units / 2, units=[f"=C{row}*2" for row in range(2, 6)])
    formulas.to_excel(f"formula_{engine}.xlsx", engine=engine, index=False)

columns = pl.DataFrame({"year": YEARS, "units": UNITS})
columns.write_excel("read_polars_totals.xlsx", column_totals=["units"], row_totals=True, position="C3")
columns.rename({"units": "base"}).write_excel("formula_polars.xlsx", formulas={"units": "=[@base]*1"})
pl.concat([columns, columns.sum()]).write_csv("total_polars_sum.csv")
pl.concat([columns, columns.mean()], how="vertical_relaxed").write_excel("total_polars_mean.xlsx")

merged = openpyxl.Workbook()
for line in [["year", "demand"], [None, "units", "price"], *([y, u, 3] for y, u in zip(YEARS, UNITS, strict=True))]:
    merged.active.append(line)
merged.active.merge_cells("A1:A2")
merged.active.merge_cells("B1:C1")
merged.active["B3"].number_format = "#,##0.00 USD"
merged.save("read_merged.xlsx")
