"""Cell mixture's running time beside that of the first release, on the same data in one run.

Run from a clone's root: python -m benchmarks.against_release [--first-launch]
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.real.tables import PUBLISHED, tables
from shooting.studies import Design, contaminate

RELEASE = "f6c8f85"
ROOT = Path(__file__).parents[1]
_TIMER = """
import pickle, sys, time, shooting
shooting.fit(*shooting.load_dataset("auto"), "cell-mixture")
for group in pickle.load(open(sys.argv[1], "rb")):
    started = time.perf_counter()
    for table in group:
        shooting.fit(table.iloc[:, :-1], table.iloc[:, -1], "cell-mixture")
    print(time.perf_counter() - started)
"""


def large_table(grouped: bool) -> pd.DataFrame:
    """Subgroups are the slow case: the table then needs all its mixtures."""
    sample = Design(n=300_000).draw(0)
    sample = contaminate(sample, "dense", 0.01 if grouped else 0.05)
    table = sample.X.assign(y=sample.y)
    if grouped:
        rng = np.random.default_rng(0)
        table += rng.normal(0, 2, (6, table.shape[1]))[rng.integers(6, size=len(table))]
    return table


def fitting_seconds(folder: Path, data: Path) -> list[float]:
    printed = subprocess.check_output([sys.executable, "-c", _TIMER, data], cwd=folder, text=True)
    return list(map(float, printed.split()))


def first_launch_seconds(folder: Path) -> list[float]:
    """All default methods on Cars93 with nothing compiled yet."""
    command = [sys.executable, "-m", "shooting", "fit", "cars93"]
    with tempfile.TemporaryDirectory() as cache:
        started, variables = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
        return [time.perf_counter() - started]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-launch", action="store_true", help="time only that")
    first_launch = parser.parse_args().first_launch
    with tempfile.TemporaryDirectory() as name:
        release, data = Path(name), Path(name) / "data.pickle"
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        folders = {"release": release, "now": ROOT}
        if first_launch:
            cases = ["very first `shooting fit`"]
            seconds = {name: first_launch_seconds(folder) for name, folder in folders.items()}
        else:
            groups = {
                "24 real tables": [table for _, table in tables(PUBLISHED)],
                "300,000 × 15, normal": [large_table(grouped=False)],
                "300,000 × 15, six subgroups": [large_table(grouped=True)],
            }
            cases = list(groups)
            data.write_bytes(pickle.dumps(list(groups.values())))
            seconds = {name: fitting_seconds(folder, data) for name, folder in folders.items()}
    table = pd.DataFrame(seconds, cases)
    print(table.assign(ratio=table["now"] / table["release"]).round(2).to_string())


if __name__ == "__main__":
    main()
