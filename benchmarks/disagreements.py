"""The checks behind docs/reproduction.md's explanations. Needs R with robustbase.

Run from the repository's root: python -m benchmarks.disagreements
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import shooting
from shooting.data.columns.robust_stats import mad
from shooting.studies import Design, contaminate, data_scenarios
from shooting.studies.scoring import n_mse
from shooting.studies.simulation.scenarios import standardized_slopes

REPLICATES = 300
REFERENCES = 20

_LMROB = """
suppressMessages(library(robustbase)); set.seed(1)
tables <- read.csv("in.csv")
one <- function(rows) {{
  fit <- suppressWarnings(lmrob(y ~ ., rows, {arguments})); c(coef(fit), fit$scale)
}}
write.csv(t(sapply(split(tables[-1], tables[[1]]), one)), "out.csv", row.names = FALSE)
"""


def lmrob(tables: list[pd.DataFrame], arguments: str) -> np.ndarray:
    """For each table, the coefficients of its column y on the others, then the scale."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pd.concat(tables, keys=range(len(tables))).droplevel(1).to_csv(folder / "in.csv")
        (folder / "fit.R").write_text(_LMROB.format(arguments=arguments))
        subprocess.run(["Rscript", "fit.R"], cwd=folder, check=True)
        return pd.read_csv(folder / "out.csv").to_numpy()


def search_depth(epsilon: float) -> dict[str, float]:
    """MM's n·MSE on the same dense errors under three searches for the S minimum."""
    samples = [contaminate(Design().draw(i), "dense", epsilon, i) for i in range(REPLICATES)]
    slopes = pd.Series(samples[0].slopes)
    in_r = lmrob([s.X.assign(y=s.y) for s in samples], "k.max = 5000, max.it = 500")
    plain = [shooting.fit(s.X, s.y, "mm", subsamples=500) for s in samples]
    full = [shooting.fit(s.X, s.y, "mm") for s in samples]
    params = {
        "lmrob": [pd.Series(row[1:-1], slopes.index) for row in in_r],
        "500 subsamples": [fit.params for fit in plain],
        "default search": [fit.params for fit in full],
    }
    errors = {name: np.mean([n_mse(p, slopes, 100) for p in own]) for name, own in params.items()}
    lower = np.array([fit.scale for fit in full]) < 0.999 * in_r[:, -1]
    return errors | {"default's scale is lower than lmrob's": lower.mean()}


def auto_from_ks2011() -> dict[tuple[str, str], dict[str, float]]:
    """Shooting S's AND on Auto when every fit starts where the authors' code starts."""
    scenarios = data_scenarios(*shooting.load_dataset("auto"))
    original = scenarios[0].original  # type: ignore[union-attr]
    groups = {"full": [original] * REFERENCES}
    for scenario in scenarios:
        draws = (scenario.draw(np.random.default_rng(i)) for i in range(REPLICATES))
        groups[scenario.errors] = list(draws)

    slopes = {}
    for group, samples in groups.items():
        starts = lmrob([_huberized(s.X).assign(y=s.y) for s in samples], 'setting = "KS2011"')
        for loss in ("biweight", "skipped-huber"):
            fits = (
                shooting.fit(s.X, s.y, loss=loss, order="random", seed=i, start=(r[:-1], r[-1]))
                for i, (s, r) in enumerate(zip(samples, starts, strict=True))
            )
            slopes[loss, group] = np.array([standardized_slopes(f.params, original) for f in fits])
    results = {}
    for (loss, group), own in sorted(slopes.items()):
        if group != "full":
            gaps = own[:, None] - slopes[loss, "full"]
            distances = pd.Series(np.sqrt((gaps**2).mean(axis=2)).mean(axis=0))
            results[loss, group] = distances.agg(["mean", "min", "max"]).to_dict()
    return results


def _huberized(X: pd.DataFrame) -> pd.DataFrame:
    reach = 2 * mad(X.to_numpy(float))
    return X.clip(X.median() - reach, X.median() + reach, axis="columns")


def main() -> None:
    print("MM on dense errors in correlated predictors: n·MSE")
    print(pd.DataFrame({e: search_depth(e) for e in (0.01, 0.02, 0.05)}).round(2), end="\n\n")
    print("Shooting S on Auto from robustbase's KS2011 start: AND over the reference fits")
    print(pd.DataFrame(auto_from_ks2011()).T.round(3))


if __name__ == "__main__":
    main()
