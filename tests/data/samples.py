"""The sample files, and short ways to read text and to compare tables."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import xlsxwriter

from shooting.data.reading.reader import load_table
from shooting.data.table import ReadOptions

FILES = Path(__file__).parent / "files"
FAULTS = Path(__file__).parent / "faults"
CLEAN_TEXT = (FILES / "clean.csv").read_text(encoding="utf-8")
CLEAN = pd.read_csv(FILES / "clean.csv")
HEADER, *LINES = CLEAN_TEXT.splitlines()


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    file = content if isinstance(content, io.BytesIO) else io.BytesIO(content)
    return load_table(file, ReadOptions(**options))


def upload(name, content):
    file = io.BytesIO(content)
    file.name = name
    return file


def read_fault(name, **options):
    return load_table(FAULTS / name, ReadOptions(**options))


def column(cells, separator="\t", **options):
    """The values of a column `x` beside a plain one, and the table."""
    rows = (f"{7 * i % 11}{separator}{cell}" for i, cell in enumerate(cells))
    table = read(joined(f"n{separator}x", *rows), **options)
    return table.frame["x"], table


def joined(*lines):
    return "\n".join(lines) + "\n"


def assert_holds(table, expected):
    frame = table.frame.reset_index(drop=True)
    pd.testing.assert_frame_equal(frame, expected, check_dtype=False, rtol=1e-14, atol=0)


def said(sentences, *parts):
    """Whether one of the sentences has all these parts."""
    return any(all(part in sentence for part in parts) for sentence in sentences)


def workbook(finish=None, **sheets):
    """An xlsx file with these rows; `finish(book, last_sheet)` may add to it."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(book, sheet)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()
