"""Reading speed beside pandas.read_csv, its growth with size, and the cost of each refusal.

    python -m benchmarks.reading

Growth and refusals run in fresh processes, capped in memory and processor time (Linux only).
Arrow splits a file on several threads, so elapsed and processor time are both given.
"""

import gzip
import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from shooting import InputError, read_table

ROWS, COLUMNS, REPEATS = 100_000, 16, 5
MEMORY_CAP, TIME_CAP = 4 << 30, 60
MEGABYTE = 1 << 20


def table(rows: int, decimals: int | None) -> pd.DataFrame:
    values = np.random.default_rng(0).normal(50, 30, (rows, COLUMNS))
    frame = pd.DataFrame(values if decimals is None else values.round(decimals)).add_prefix("x")
    frame.insert(0, "name", [f"item {row}" for row in range(rows)])
    return frame


def survey(rows: int) -> pd.DataFrame:
    """Numbers with gaps, beside dates, accented words and truth values."""
    rng = np.random.default_rng(1)
    frame = table(rows, 2).iloc[:, :9]
    return frame.assign(
        x0=frame["x0"].mask(rng.random(rows) < 0.05),
        day=pd.Timestamp(2020, 1, 1) + pd.to_timedelta(rng.integers(0, 1500, rows), "D"),
        city=rng.choice(["Zürich", "Leuven", "Rotterdam"], rows),
        paid=rng.random(rows) < 0.5,
    )


def seconds(read: Callable[[], object]) -> tuple[float, float]:
    """Elapsed time and processor time."""
    start, used = time.perf_counter(), time.process_time()
    read()
    return time.perf_counter() - start, time.process_time() - used


def speed(path: Path) -> None:
    print(f"{ROWS:,} rows; best of {REPEATS}, taking turns\n")
    print(f"{'File':<32}{'pandas, s':>10}{'ours, s':>10}{'ratio':>8}{'of CPU time':>13}")
    cases: list[tuple[str, pd.DataFrame, dict[str, str]]] = [
        ("full precision", table(ROWS, None), {}),
        ("three decimals", table(ROWS, 3), {}),
        ("two decimals", table(ROWS, 2), {}),
        ("whole numbers", table(ROWS, 0).convert_dtypes(), {}),
        ("whole numbers, tabs", table(ROWS, 0).convert_dtypes(), {"sep": "\t"}),
        ("semicolons, decimal commas", table(ROWS, 2), {"sep": ";", "decimal": ","}),
        ("dates, words and gaps", survey(ROWS), {}),
    ]
    for name, frame, dialect in cases:
        frame.to_csv(path, index=False, **dialect)
        expected = pd.read_csv(path, parse_dates=list(frame.select_dtypes("datetime")), **dialect)
        pd.testing.assert_frame_equal(read_table(path), expected)
        readers = (partial(pd.read_csv, path, **dialect), partial(read_table, path))
        theirs, ours = np.min([[seconds(read) for read in readers] for _ in range(REPEATS)], axis=0)
        elapsed, used = ours / theirs
        print(
            f"{name:<32}{theirs[0]:>10.3f}{ours[0]:>10.3f}{elapsed:>8.2f}{used:>13.2f}", flush=True
        )


def growth(path: Path) -> None:
    print(f"\n{'Rows':<32}{'file, MB':>10}{'CPU, s':>10}{'MB above idle':>15}")
    header, body = table(10_000, 2).to_csv(index=False).split("\n", 1)
    for kind, title in (("clean", ""), ("under a title", "A survey\n\n")):
        for copies in (1, 10, 100):
            path.write_text(f"{title}{header}\n{body * copies}")
            report(f"{10_000 * copies:,}, {kind}", path)


def oversized(path: Path) -> Iterator[str]:
    """Write each file beyond a limit in turn."""
    with path.open("wb") as file:
        file.truncate(201 * MEGABYTE)
    yield "201 MB"
    path.write_bytes(b"x,y\n" + b"1,5\n" * 1_100_000)
    yield "1.1 million rows"
    path.write_bytes(b"x,y\n" + b"1,5\n" * 45_000_000)
    yield "45 million rows"
    path.write_bytes((b"1," * 2_500 + b"1\n") * 30_000)
    yield "2,501 columns"
    path.write_bytes(b"1," * 90_000_000)
    yield "one endless row"
    path.write_bytes(gzip.compress(b"1,5\n" * MEGABYTE * 4) * 200)
    yield "gzip of 3 GB"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", "")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(1100):
                sheet.write(b" " * MEGABYTE)
    yield "workbook of 1.1 GB"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    yield "value in a sheet's last cell"
    pd.DataFrame({"x": np.zeros(5_000_000)}).to_parquet(path)
    yield "Parquet, 5 million rows"
    pd.DataFrame({"x": pd.Categorical(["a" * 100_000]).repeat(100_000)}).to_parquet(path)
    yield "Parquet, 10 GB of text"


def refusals(path: Path) -> None:
    print(f"\n{'Beyond a limit':<32}{'file, MB':>10}{'CPU, s':>10}{'MB above idle':>15}")
    for name in oversized(path):
        report(name, path)


def report(name: str, path: Path) -> None:
    command = [sys.executable, "-m", "benchmarks.reading", str(path)]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    used, memory, outcome = json.loads(output)
    size = path.stat().st_size / MEGABYTE
    print(f"{name:<32}{size:>10.1f}{used:>10.2f}{memory:>15.0f}  {outcome[:60]}", flush=True)


def peak_megabytes() -> float:
    # getrusage would inherit the parent's peak.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def read_under_cap(path: str) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (TIME_CAP, TIME_CAP))
    read_table(Path(__file__).parents[1] / "datasets" / "auto.csv")
    idle, start = peak_megabytes(), time.process_time()
    try:
        outcome = f"read {len(read_table(path)):,} rows"
    except InputError as error:
        outcome = str(error)
    print(json.dumps([time.process_time() - start, peak_megabytes() - idle, outcome]))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        read_under_cap(sys.argv[1])
    else:
        with tempfile.TemporaryDirectory() as folder:
            for part in (speed, growth, refusals):
                part(Path(folder) / "table")
