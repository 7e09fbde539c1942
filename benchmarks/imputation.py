"""Flag, then impute, in the paper's correlated design: n·MSE before and after, and coverage.

Run from the repository's root: python -m benchmarks.imputation [--replicates 30]
"""

import argparse

import pandas as pd

import shooting
from shooting.studies.contamination import contaminate
from shooting.studies.samples import CORRELATED, Sample
from shooting.studies.scoring import n_mse

CASES = (("dense", 0.0), ("dense", 0.02), ("dense", 0.05), ("mild", 0.05), ("responses", 0.1))
METHODS = ("shooting-s", "shooting-ridge", "cell-mixture")


def measure(sample: Sample, method: str) -> dict[str, float]:
    fit = shooting.fit(sample.X, sample.y, method)
    scores = {"before": n_mse(fit.params, sample.slopes, fit.n)}
    try:
        refit = shooting.impute(fit)
    except shooting.InputError:
        return scores | {"refused %": 100}
    bounds = refit.conf_int()
    return scores | {
        "after": n_mse(refit.params, sample.slopes, fit.n),
        "covered %": 100 * sample.slopes.between(bounds["lower"][1:], bounds["upper"][1:]).mean(),
        "refused %": 0,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=30)
    seeds = range(parser.parse_args().replicates)
    means = {}
    for kind, epsilon in CASES:
        samples = [contaminate(CORRELATED.draw(seed), kind, epsilon, seed) for seed in seeds]
        for method in METHODS:
            scores = pd.DataFrame([measure(sample, method) for sample in samples])
            means[f"{epsilon:.0%} {kind}", method] = scores.mean()
    print(pd.DataFrame(means).T.round(2).to_string())


if __name__ == "__main__":
    main()
