"""The time and memory that a corrected file takes in each format, beside reading the same file.

    python -m benchmarks.corrected [ROWS]

The table has ten columns, and in the workbook a formula in each row. Times are CPU seconds, those
of the readers' own processes included.
"""

import os
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import xlsxwriter

from shooting.data.deciding.decisions import Decision
from shooting.data.reading.reader import load_table
from shooting.export.corrected.file import corrected

DECISIONS = 1_000


def write_workbook(frame: pd.DataFrame, path: Path) -> None:
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*frame, "total"])
        for line, row in enumerate(frame.to_numpy().tolist(), start=1):
            sheet.write_row(line, 0, row)
            sheet.write_formula(line, len(row), f"=SUM(A{line + 1}:J{line + 1})", None, sum(row))


WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "xlsx": write_workbook,
    "parquet": pd.DataFrame.to_parquet,
    "dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, path, row_compress=True),
    "xpt": pyreadstat.write_xport,
}


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def measure(path: Path) -> str:
    start = cpu_seconds()
    table = load_table(path)
    read = cpu_seconds()
    rows = table.frame.index[:: max(len(table.frame) // DECISIONS, 1)].tolist()
    made = [Decision(row, "x3", "correct", 1.25) for row in rows[1:]]
    corrected(table, [*made, Decision(rows[0], None, "exclude")])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{path.suffix[1:]:8}{read - start:8.1f}{cpu_seconds() - read:12.1f}{peak:10.0f}"


def main(rows: int) -> None:
    numbers = np.random.default_rng(0).normal(50, 10, (rows, 10)).round(2)
    frame = pd.DataFrame(numbers).add_prefix("x")
    print(f"{'format':8}{'read, s':>8}{'correct, s':>12}{'peak, MB':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in WRITERS.items():
            write(frame, path := Path(folder, f"table.{suffix}"))
            # A fresh process, so that the peak is this format's own.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                print(pool.submit(measure, path).result(), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
