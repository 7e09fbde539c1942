"""Screening's time and memory beside those of an earlier release, on the same data in one run.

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

from benchmarks.real.whole import TUNED, as_read, tables

RELEASE = "6d9b083"
ROOT = Path(__file__).parents[1]
_TIMER = """
import pickle, re, sys, time, shooting
def megabytes(field):  # getrusage would count the parent's peak too.
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
def listed(table):
    cells = shooting.screen(table)
    return cells.findings() if hasattr(cells, "findings") else cells.suspects()
warm_up, group = pickle.load(open(sys.argv[1], "rb"))
listed(warm_up)
idle, started = megabytes("VmRSS"), time.perf_counter()
for table in group:
    listed(table)
print(time.perf_counter() - started, megabytes("VmHWM") - idle)
"""


def panel(rows: int, years: int = 50) -> pd.DataFrame:
    """Firms with six measurements that drift, and a moved decimal point in one of 1,000."""
    rng, firms = np.random.default_rng(0), rows // years
    sizes = rng.normal(0, 0.6, (firms, 1, 6)) + rng.normal(4, 0.3, (firms, 1, 1))
    steps = rng.normal(0, 0.03, (firms, years, 6)) + rng.normal(0, 0.02, (firms, years, 1))
    values = np.exp(sizes + steps.cumsum(axis=1)).reshape(-1, 6).round(2)
    values[rng.random(values.shape) < 0.001] *= 10
    keys = {
        "firm": [f"F{at // years}" for at in range(rows)],
        "year": 1970 + np.arange(rows) % years,
    }
    return pd.DataFrame(values, columns=list("abcdef")).assign(**keys)


def cost(folder: Path, data: Path) -> list[float]:
    """The seconds and megabytes of the quickest of three runs."""
    command, variables = [sys.executable, "-c", _TIMER, data], os.environ | {"PYTHONPATH": "."}
    runs = (
        subprocess.check_output(command, cwd=folder, env=variables, text=True) for _ in range(3)
    )
    return min(list(map(float, printed.split())) for printed in runs)


def first_launch_seconds(folder: Path) -> float:
    """All default methods on Cars93 with nothing compiled yet."""
    command = [sys.executable, "-m", "shooting", "fit", "cars93"]
    with tempfile.TemporaryDirectory() as cache:
        started, variables = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
        return time.perf_counter() - started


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
            print({name: first_launch_seconds(folder) for name, folder in folders.items()})
            return
        groups = {"17 whole tables": [as_read(table) for _, table, _ in tables(TUNED)]}
        groups |= {f"panel of {rows:,} × 8": [panel(rows)] for rows in (50_000, 500_000)}
        lines = {}
        for case, group in groups.items():
            data.write_bytes(pickle.dumps((panel(5000), group)))
            lines[case] = [figure for folder in folders.values() for figure in cost(folder, data)]
    table = pd.DataFrame(lines, ["release s", "release MB", "now s", "now MB"]).T
    print(table.assign(ratio=table["now s"] / table["release s"]).round(2).to_string())


if __name__ == "__main__":
    main()
