"""Every accuracy figure of cell mixture: errors, flags, intervals, stability and prediction.

Run from the repository's root: python -m benchmarks.cell_mixture [--replicates 200]
"""

import argparse
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

import shooting
from benchmarks.mixture_cases import OTHERS, TARGETS, Case
from shooting import studies
from shooting.studies.scoring import Detection, jaccard, n_mse
from shooting.threads import map_in_threads

METHOD = "cell-mixture"
GROSS = TARGETS[1]
DATASETS = ("auto", "cars93", "boston")
# The constants were chosen on other seeds, but for the hedging of suspects in the line.
FIRST_SEED = 50_000


def seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count)


def accuracy(case: Case, replicates: int, peers: Iterable[str] = ()) -> dict[str, float]:
    """n·MSE, F1 over predictor cells, false flags with the response's, and the 95% intervals.

    `peers` are methods, or "shrunk" for cell mixture with `shrink=True`.
    """

    def measure(seed: int) -> tuple[dict[str, float], Detection, Detection]:
        sample = case.draw(seed)
        X, y, n = sample.X, sample.y, case.design.n
        fit = shooting.fit(X, y, METHOD)
        interval = fit.conf_int()[1:]
        figures = {
            "n·MSE": n_mse(fit.params, sample.slopes, n),
            "coverage": sample.slopes.between(interval["lower"], interval["upper"]).mean(),
            "width": (interval["upper"] - interval["lower"]).mean(),
            "warned": any("too confident" in warning for warning in fit.warnings),
        }
        for peer in peers:
            method, options = (METHOD, {"shrink": True}) if peer == "shrunk" else (peer, {})
            figures[peer] = n_mse(shooting.fit(X, y, method, **options).params, sample.slopes, n)
        every_cell = sample.wrong.assign(y=sample.wrong_response)
        return (
            figures,
            studies.score_flags(fit.flagged, sample.wrong),
            studies.score_flags(fit.cells.probability > 0.5, every_cell),
        )

    figures, predictors, cells = zip(*map(measure, seeds(replicates)), strict=True)
    table, found = pd.DataFrame(figures), sum(predictors, Detection())
    return {
        **table.mean(),
        "s.e.": table["n·MSE"].sem(),
        "F1": found.f1 if found.hits + found.misses else np.nan,
        "false flags": sum(cells, Detection()).false_alarm_rate,
    }


def overlap(X: pd.DataFrame, y: pd.Series, refits: int) -> list[float]:
    """Jaccard's index between the default map and those of other seeds and column orders."""

    def flags(seed: int) -> pd.DataFrame:
        columns = np.random.default_rng(seed).permutation(X.columns) if seed else X.columns
        probability = shooting.fit(X[columns], y, METHOD, seed=seed).cells.probability
        return probability[[*X.columns, y.name]] > 0.5

    default, *others = map_in_threads(flags, range(refits + 1))
    return [jaccard(default, other) for other in others]


def gross_overlap(samples: int) -> float:
    drawn = map(GROSS.draw, seeds(samples))
    return float(np.mean([overlap(sample.X, sample.y, 3) for sample in drawn]))


def prediction_ratio(replicates: int) -> float:
    """RMSE with errors in training and test predictors, over that of LS without any."""
    case = replace(GROSS, design=replace(GROSS.design, n=500))

    def squared_errors(seed: int) -> list[float]:
        train, test = GROSS.draw(seed), case.draw(seed + FIRST_SEED)
        ours = shooting.fit(train.X, train.y, METHOD).predict(test.X)
        ideal = shooting.fit(train.true_X, train.y, "ls").predict(test.true_X)
        return [((predicted - test.y) ** 2).mean() for predicted in (ours, ideal)]

    ours, ideal = np.mean(map_in_threads(squared_errors, seeds(replicates)), axis=0)
    return float(np.sqrt(ours / ideal))


def real_data(name: str, replicates: int) -> dict[str, float]:
    X, y = shooting.load_dataset(name)
    contaminated = studies.data_scenarios(X, y, name=name)[-1:]
    study = studies.Study(contaminated, [METHOD], replicates, settings="defaults", references=5)
    flags = shooting.fit(X, y, METHOD).cells.probability > 0.5
    overlaps = overlap(X, y, 20)
    return {
        "AND": studies.run_study(study).table["value"].item(),
        "flags": flags.sum(axis=None),
        "most in a predictor": flags.mean().iloc[:-1].max(),
        "in the response": flags.mean().iloc[-1],
        "overlap": np.mean(overlaps),
        "lowest overlap": np.min(overlaps),
    }


def show(title: str, rows: dict[str, dict[str, float]]) -> None:
    print(f"\n{title}", pd.DataFrame(rows).T.round(4).to_string(), sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--targets", action="store_true", help="only those, and without peers")
    arguments = parser.parse_args()
    replicates = arguments.replicates
    if arguments.targets:
        show("Targets", {case.name: accuracy(case, replicates) for case in TARGETS})
        return
    fewer, peers = max(replicates // 4, 2), ("shrunk", "mm", "shooting-s")
    show("Targets", {case.name: accuracy(case, replicates, peers) for case in TARGETS})
    show(f"Other cases, {fewer} replicates", {c.name: accuracy(c, fewer, peers) for c in OTHERS})
    show("Real data", {name: real_data(name, replicates) for name in DATASETS})
    print(f"\nOverlap of flags with 5% gross errors: {gross_overlap(fewer):.4f}")
    print(f"Prediction RMSE over that of LS on clean data: {prediction_ratio(fewer):.3f}")


if __name__ == "__main__":
    main()
