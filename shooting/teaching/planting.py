"""One draw of the paper's Table 5 on the model in use: errors planted in a copy, and the refits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.analysis.verdicts import headline_verdicts, verdicts_of
from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.studies.paper.published import REAL_DATA_EPSILON
from shooting.studies.samples import sample_from_data
from shooting.studies.scoring import Detection, score_flags
from shooting.studies.simulation.scenarios import Disturbed, standardized_slopes
from shooting.teaching.lesson_setup import Methods, fit_all
from shooting.wording import counted, listed

# Of the rows on a map, this share holds no planted error, so that false alarms show too.
_CLEAN_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Draw:
    """`moved` is by method label: the root mean square change of its standardized slopes."""

    wrong: pd.DataFrame
    before: list[Fit]
    after: list[Fit]
    moved: dict[str, float]
    failures: list[str]

    def detection(self, fit: Fit) -> Detection:
        return score_flags(fit.flagged, self.wrong)

    def part(self, most_rows: int, most_columns: int) -> tuple[pd.Index, pd.Index]:
        """Of the rows that every method used, the first with an error and the first without."""
        used = min((fit.X.index for fit in self.after), key=len)
        hit = self.wrong.loc[used].any(axis="columns")
        spoiled = hit.index[hit][: round((1 - _CLEAN_SHARE) * most_rows)]
        rows = spoiled.append(hit.index[~hit])[:most_rows]
        return rows, self.wrong.loc[rows].sum().nlargest(most_columns).index


def plant(
    X: pd.DataFrame, y: pd.Series, fits: Mapping[str, Fit], methods: Methods, number: int
) -> Draw:
    """`fits` are those of the `methods` to X and y. The same number gives the same draw."""
    clean = sample_from_data(X, y)
    scenario = Disturbed("", clean, "dense", REAL_DATA_EPSILON, comparable=False)
    spoiled = scenario.draw(np.random.default_rng(number))
    if not spoiled.wrong.any(axis=None):
        raise InputError("The model has too few cells to plant errors in; add rows or predictors.")
    spoiled.X.attrs = X.attrs  # The interactions
    # The verdicts on the whole table do not hold for the copy, so neither side may use them.
    screening = {name: own for name, own in methods.items() if fits[name].cells is not None}
    before = {**fits, **fit_all(X, y, screening)[0]}
    after, failures = fit_all(spoiled.X, y, methods)
    failures += filter(None, (fit._degeneracy for fit in after.values()))
    after = {name: fit for name, fit in after.items() if not fit._degeneracy}
    if not after:
        raise InputError(failures[0])
    moved = {}
    for name, fit in after.items():
        start = standardized_slopes(before[name].params, clean)
        moved[fit.label] = scenario.distances(fit.params, spoiled, start[None]).item()
    earlier = [before[name] for name in after]
    return Draw(spoiled.wrong, earlier, list(after.values()), moved, failures)


def sentence(draw: Draw) -> str:
    """Who moved least and most, and how shooting did against the rowwise method, to 2 decimals."""
    moved = {label: round(distance, 2) for label, distance in draw.moved.items()}
    start = f"With {counted(int(draw.wrong.to_numpy().sum()), 'planted error')}, the slopes of"
    least, most = (
        [label for label in moved if moved[label] == end(moved.values())] for end in (min, max)
    )
    if least == most:
        return f"{start} {listed(least, 9)} moved by {moved[least[0]]:.2f}."
    text = f"{start} {listed(least, 9)} moved least and those of {listed(most, 9)} most."
    pair = [v.label for v in headline_verdicts(verdicts_of(draw.after)) if not v.has_probabilities]
    if len(pair) < 2 or {*least, *most} & {*pair}:
        return text
    gap = moved[pair[0]] - moved[pair[1]]
    how = "less than" if gap < 0 else "more than" if gap else "as far as"
    return f"{text} {pair[0]} moved {how} {pair[1]}."
