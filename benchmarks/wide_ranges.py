"""Small workbooks that name whole columns: correcting one must cost no more than any other.

    python -m benchmarks.wide_ranges

Each has 20 rows and runs in a process of its own, under a cap on memory and on CPU time.
"""

import io
import resource
import zipfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import xlsxwriter

from benchmarks.corrected import cpu_seconds
from shooting.data.deciding.decisions import Decision
from shooting.data.reading.reader import load_table
from shooting.export.corrected.file import corrected

MOST_BYTES, MOST_SECONDS = 4 << 30, 30
WIDE = "H1:XFD1048576"


def after_the_rows(xml: str) -> tuple[str, str]:
    return "</sheetData>", f"</sheetData>{xml}"


def merged(area: str) -> tuple[str, str]:
    return after_the_rows(f'<mergeCells><mergeCell ref="{area}"/></mergeCells>')


# What to replace in the XML of either sheet.
CASES = {
    "nothing wide": ("", ""),
    "merged beside": merged(WIDE),
    "merged below": merged("C21:C1048576"),
    "formatted": ("<sheetData>", '<cols><col min="1" max="16384" style="0"/></cols><sheetData>'),
    "conditional format": after_the_rows(
        '<conditionalFormatting sqref="A1:XFD1048576"><cfRule type="duplicateValues" priority="1"/>'
        "</conditionalFormatting>"
    ),
    "link": after_the_rows(
        '<hyperlinks><hyperlink ref="A1:XFD1048576" location="A1"/></hyperlinks>'
    ),
    "sum of columns": ("SUM(d!B2:B21)", "SUM(d!A:XFD)"),
    "sum of all cells": ("SUM(d!B2:B21)", "SUM(d!A1:XFD1048576)"),
    "product of columns": ("SUM(d!B2:B21)", "SUMPRODUCT((d!B:Z>0)*1)"),
    "array": ("<f>SUM(d!B2:B21)", '<f t="array" ref="A1:XFD1048576">d!B2:B21'),
}


def workbook(old: str, new: str) -> io.BytesIO:
    plain, file = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(plain, {"in_memory": True}) as book:
        sheet = book.add_worksheet("d")
        sheet.write_row(0, 0, ["id", "x", "y"])
        for line in range(1, 21):
            sheet.write_row(line, 0, [f"p{line}", line, 7 * line % 11])
        book.add_worksheet("s").write_formula("A1", "=SUM(d!B2:B21)", None, 210)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(file, "w") as copy:
        for name in source.namelist():
            xml = source.read(name).decode()
            copy.writestr(name, xml.replace(old, new) if "worksheets/" in name else xml)
    return file


def measure(case: str) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    start, made = cpu_seconds(), [Decision(5, "x", "correct", 20.0), Decision(21, None, "exclude")]
    corrected(load_table(workbook(*CASES[case])), made)
    users = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = max(resource.getrusage(user).ru_maxrss for user in users) / 1024
    return f"{case:20}{cpu_seconds() - start:8.1f}{peak:10.0f}"


if __name__ == "__main__":
    print(f"{'':20}{'CPU, s':>8}{'peak, MB':>10}")
    for case in CASES:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(pool.submit(measure, case).result(), flush=True)
