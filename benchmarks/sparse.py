"""Penalized shooting beside scikit-learn's cross-validated lasso and ridge, with a known truth.

Run from the repository's root: python -m benchmarks.sparse [--replicates 30]
"""

import argparse
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV, RidgeCV

import shooting
from shooting.studies.contamination import contaminate
from shooting.studies.samples import Design, Sample
from shooting.studies.scoring import score_flags

WIDE = Design(n=100, p=200, correlation=0.0, sigma=0.5)
CORRELATED = replace(WIDE, correlation=0.5)


@dataclass(frozen=True)
class Case:
    """The first `active` slopes are 1; with 0, all are drawn from N(0, 4/p)."""

    name: str
    design: Design
    kind: str = "dense"
    epsilon: float = 0.05
    active: int = 5

    def draw(self, seed: int) -> Sample:
        clean, p = self.design.draw(seed), self.design.p
        rng = np.random.default_rng([seed, 1])
        slopes = np.arange(p) < self.active if self.active else rng.normal(0, 2 / p**0.5, p)
        truth = pd.Series(slopes, clean.X.columns, float)
        y = clean.y + clean.X @ (truth - clean.slopes)
        return contaminate(replace(clean, y=y, slopes=truth), self.kind, self.epsilon, seed)


SPARSE = (
    Case("5% of cells at 50", WIDE),
    Case("clean", WIDE, epsilon=0),
    Case("10% of cells at 50, correlated", CORRELATED, epsilon=0.1),
    Case("5% of cells N(0, 100²), correlated", CORRELATED, "scattered"),
    Case("5% of cells at ±3, correlated", CORRELATED, "mild"),
    Case("5% of cells in range, correlated", CORRELATED, "in-range"),
    Case("10% of rows shifted", WIDE, "rows-dense", 0.1),
    Case("10% of responses shifted", WIDE, "responses", 0.1),
    Case("skewed, clean", replace(CORRELATED, skew=0.75), epsilon=0),
    Case("skewed, 5% of cells at 50", replace(CORRELATED, skew=0.75)),
    Case("ten slopes, σ = 2, correlated", replace(CORRELATED, sigma=2), active=10),
    Case("n = 50, p = 500", replace(WIDE, n=50, p=500)),
)
DENSE = (
    Case("p = 15, correlation 0.9", replace(WIDE, p=15, correlation=0.9), active=0),
    Case("p = 60, clean", replace(CORRELATED, p=60), epsilon=0, active=0),
    Case("p = 60", replace(CORRELATED, p=60), active=0),
    Case("p = 200", CORRELATED, active=0),
)


def measure(case: Case, seed: int, lasso: bool) -> dict[str, float]:
    """Errors are ‖estimate − truth‖; the peer also gets the data before contamination."""
    sample = case.draw(seed)
    truth = np.asarray(sample.slopes)
    fit = shooting.fit(sample.X, sample.y, "shooting-lasso" if lasso else "shooting-ridge")
    peer = LassoCV(alphas=40, eps=1e-3) if lasso else RidgeCV(np.geomspace(1e-2, 1e6, 40))
    clean = replace(case, epsilon=0).draw(seed)
    estimates = {
        "shooting": fit.params.to_numpy()[1:],
        "peer": peer.fit(sample.X, sample.y).coef_,
        "peer, clean data": peer.fit(clean.X, clean.y).coef_,
    }
    if lasso:
        estimates["shooting S"] = shooting.fit(sample.X, sample.y).params.to_numpy()[1:]
    scores = {name: float(np.linalg.norm(slopes - truth)) for name, slopes in estimates.items()}
    if lasso:
        chosen = estimates["shooting"] != 0
        scores |= {"found": chosen[truth != 0].sum(), "false": chosen[truth == 0].sum()}
    flags = score_flags(fit.flagged, sample.wrong)
    return scores | {"recall %": 100 * flags.recall, "false alarms %": 100 * flags.false_alarm_rate}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=30)
    seeds = range(parser.parse_args().replicates)
    warnings.simplefilter("ignore", ConvergenceWarning)
    for title, cases, lasso in (
        ("Lasso and LassoCV", SPARSE, True),
        ("Ridge and RidgeCV", DENSE, False),
    ):
        means = {
            case.name: pd.DataFrame([measure(case, seed, lasso) for seed in seeds]).mean()
            for case in cases
        }
        print(title, pd.DataFrame(means).T.round(2).to_string(), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
