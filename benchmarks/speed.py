"""Fits beside R's lmrob and statsmodels' MM, their growth, and the command line's start.

Run from the repository's root: python -m benchmarks.speed [--part peers|growth|start]
It needs Rscript with robustbase (Debian's r-cran-robustbase), and Linux for the peak memory.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.robust.resistant_linear_model import RLMDetSMM

import shooting
from shooting.studies import Design, contaminate

METHODS = ("mm", "shooting-s", "cell-mixture")
SIZES = (10_000, 100_000, 1_000_000)

Data = tuple[pd.DataFrame, pd.Series]


def simulated(n: int, epsilon: float, seed: int) -> Data:
    """The paper's correlated design with p = 15, and a share of its cells at 50."""
    sample = contaminate(Design(n=n).draw(seed), "dense", epsilon, seed)
    return sample.X, sample.y


def median_seconds(call: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def in_turns(calls: dict[str, Callable[[], object]], rounds: int) -> pd.Series:
    """Median seconds after one round of warming up. Turns share out a machine's slow spells."""
    times = [{k: median_seconds(call, 1) for k, call in calls.items()} for _ in range(rounds + 1)]
    return pd.DataFrame(times[1:]).median()


def start_of_commands() -> None:
    commands = {
        "import pandas": ["-c", "import pandas"],
        "shooting --help": ["-m", "shooting", "--help"],
        "shooting screen auto": ["-m", "shooting", "screen", "auto"],
    }
    run = partial(subprocess.run, check=True, capture_output=True)
    seconds = in_turns({k: partial(run, [sys.executable, *own]) for k, own in commands.items()}, 9)
    table = pd.DataFrame({"seconds": seconds, "times pandas": seconds / seconds.iloc[0]})
    print("\nFrom the shell", table.round(2).to_string(), sep="\n")


def lmrob_seconds(X: pd.DataFrame, y: pd.Series, repeats: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        X.assign(y=y).to_csv(path, index=False)
        script = Path(__file__).with_name("lmrob.R")
        printed = subprocess.check_output(["Rscript", script, path, str(repeats)], text=True)
    return statistics.median(map(float, printed.split()))


def statsmodels_seconds(X: pd.DataFrame, y: pd.Series) -> float:
    matrix = np.column_stack([np.ones(len(X)), X])
    with warnings.catch_warnings(action="ignore"):
        return median_seconds(lambda: RLMDetSMM(y.to_numpy(), matrix).fit(), 1)


def seconds_of_all(X: pd.DataFrame, y: pd.Series, repeats: int) -> dict[str, float]:
    seconds = {"lmrob": lmrob_seconds(X, y, repeats), "statsmodels": statsmodels_seconds(X, y)}
    for method in METHODS:
        seconds[method] = median_seconds(lambda m=method: shooting.fit(X, y, m), repeats)
    return seconds


def beside_peers() -> None:
    cases = {"Boston": [shooting.load_dataset("boston")] * 8}
    for n, draws in ((100, 8), (10_000, 2)):
        for epsilon in (0.0, 0.05):
            name = f"n = {n:,}, " + (f"{epsilon:.0%} errors" if epsilon else "clean")
            cases[name] = [simulated(n, epsilon, seed) for seed in range(draws)]
    warm_up(*METHODS)
    rows = {
        name: pd.DataFrame(
            [seconds_of_all(X, y, 9 if len(y) < 1000 else 3) for X, y in draws]
        ).mean()
        for name, draws in cases.items()
    }
    table = pd.DataFrame(rows).T
    print("Milliseconds", (1000 * table).round(1).to_string(), sep="\n")
    ratios = table[list(METHODS)].rdiv(table["lmrob"], axis=0)
    print("\nTimes as fast as lmrob", ratios.round(2).to_string(), sep="\n")


def warm_up(*methods: str) -> None:
    for method in methods:
        shooting.fit(*simulated(100, 0.05, 0), method)


def resident_bytes(field: str) -> int:
    status = Path("/proc/self/status").read_text()
    return 1024 * int(re.findall(rf"{field}:\s+(\d+)", status)[0])


def seconds_and_memory(method: str, path: Path) -> tuple[float, float]:
    """In a fresh process: the time, and the peak above idle as a multiple of the data."""
    warm_up(method)
    idle = resident_bytes("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    values = np.load(path)
    repeats = 3 if len(values) < SIZES[-1] else 1
    seconds = median_seconds(lambda: shooting.fit(values[:, 1:], values[:, 0], method), repeats)
    return seconds, (resident_bytes("VmHWM") - idle) / values.nbytes


def growth() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for n in SIZES:
            X, y = simulated(n, 0.05, 0)
            path = Path(folder) / "data.npy"
            np.save(path, np.column_stack([y, X]))
            for method in METHODS:
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                    rows.append(
                        (method, n, *fresh.submit(seconds_and_memory, method, path).result())
                    )
    table = pd.DataFrame(rows, columns=["method", "n", "seconds", "memory / data"])
    table["time step"] = table["seconds"] / table.groupby("method")["seconds"].shift()
    print("\nGrowth with 5% errors; the memory includes the data")
    print(table.sort_values(["method", "n"]).round(2).to_string(index=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=["peers", "growth", "start"])
    part = parser.parse_args().part
    if part in (None, "peers"):
        if not shutil.which("Rscript"):
            sys.exit("Rscript was not found; install R and robustbase.")
        beside_peers()
    if part in (None, "growth"):
        growth()
    if part in (None, "start"):
        start_of_commands()


if __name__ == "__main__":
    main()
