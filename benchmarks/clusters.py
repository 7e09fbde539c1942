"""How often clustered 95% intervals hold the true slopes, with 40 clusters of eight rows.

Run from the repository's root: python -m benchmarks.clusters [--samples 200]
"""

import argparse

import numpy as np
import pandas as pd

import shooting

CLUSTERS, ROWS = 40, 8
SLOPES = pd.Series({"shared": 1.0, "mixed": 0.5, "also mixed": -0.5})


def clustered_sample(seed: int) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """A cluster shares one predictor, and half the variance of the others and of the error."""
    rng = np.random.default_rng(seed)
    groups = pd.Series(np.arange(CLUSTERS).repeat(ROWS), name="group")
    shared, own = rng.normal(size=(CLUSTERS, 4))[groups], rng.normal(size=(len(groups), 4))
    values = np.column_stack([shared[:, 0], (shared + own)[:, 1:] / np.sqrt(2)])
    X = pd.DataFrame(values[:, :3], columns=SLOPES.index)
    return X, X @ SLOPES + values[:, 3], groups


def coverage(method: str, samples: int, clustered: bool = True) -> dict[str, float]:
    """Of the slope that is covered least, and the mean width over all slopes."""
    covered, widths = [], []
    for seed in range(samples):
        X, y, groups = clustered_sample(seed)
        ends = shooting.fit(X, y, method, cluster=groups if clustered else None).conf_int()[1:]
        covered.append(SLOPES.between(ends["lower"], ends["upper"]))
        widths.append(ends["upper"] - ends["lower"])
    return {"coverage": np.mean(covered, axis=0).min(), "width": np.mean(widths)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    samples = parser.parse_args().samples
    print("ls, not clustered", coverage("ls", samples, clustered=False))
    for method in "ls", "mm", "cell-mixture", "s", "shooting-s":
        print(method, coverage(method, samples), flush=True)


if __name__ == "__main__":
    main()
