"""The playground: twenty made-up flats whose cells a student spoils by hand."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.studies.samples import sample_from_data
from shooting.teaching import lessons
from shooting.teaching.lesson_setup import Experiment, Lab, Methods
from shooting.teaching.outcomes import Outcome, count, flags_of, misfits, outcomes
from shooting.wording import counted, listed, quoted

Edits = dict[tuple[int, int], float]
"""New values, by the position of their row and column."""

LARGEST = 1e9


@dataclass(frozen=True)
class Column:
    """`reach` is where its axis ends: far enough beyond the data to drag a point astray."""

    name: str
    unit: str
    decimals: int
    reach: float


COLUMNS = (
    Column("Area", "m²", 0, 250),
    Column("Distance", "km", 1, 30),
    Column("Age", "years", 0, 200),
    Column("Rent", "€", 0, 2500),
)
TRUTH = pd.Series({"Intercept": 650.0, "Area": 10.0, "Distance": -45.0, "Age": -6.0})
SLOPES = TRUTH.iloc[1:]
# The rents follow that plane with a noise of 25. The predictors are nearly uncorrelated, so that
# a slope of the multiple regression is also the trend that the eye sees in its scatter plot.
FLATS = pd.DataFrame(
    [
        (84, 4.6, 56, 990),
        (100, 7.4, 15, 1220),
        (33, 9.0, 27, 370),
        (90, 8.3, 53, 855),
        (71, 3.5, 50, 915),
        (49, 7.0, 48, 525),
        (66, 2.2, 6, 1190),
        (81, 9.7, 45, 695),
        (35, 9.3, 23, 465),
        (53, 4.4, 42, 715),
        (60, 6.3, 37, 725),
        (94, 7.9, 20, 1145),
        (57, 5.2, 19, 855),
        (62, 4.0, 33, 915),
        (47, 3.0, 60, 615),
        (75, 6.5, 11, 1015),
        (88, 1.2, 34, 1245),
        (43, 1.7, 29, 820),
        (40, 5.7, 9, 735),
        (76, 2.5, 3, 1290),
    ],
    index=[f"Flat {number}" for number in range(1, 21)],
    columns=[column.name for column in COLUMNS],
    dtype=float,
)
_X, _Y = FLATS[SLOPES.index], FLATS["Rent"]
_CLEAN = sample_from_data(_X, _Y, SLOPES)
_MOST_ROWS, _FEW_ROWS = 11, 3


def parse_edits(text: str) -> Edits:
    """Read "row:column:value,…", with rows and columns counted from 1."""
    edits = {}
    for entry in filter(None, text.split(",")):
        try:
            row, column, number = entry.split(":")
            place, value = (int(row) - 1, int(column) - 1), float(number)
        except ValueError:
            place, value = (-1, -1), 0.0
        inside = all(0 <= at < size for at, size in zip(place, FLATS.shape, strict=True))
        if not inside or not abs(value) <= LARGEST:
            raise InputError(
                f"This link's {quoted(entry)} is no cell and value; press Start again."
            )
        edits[place] = value
    return edits


def edits_text(edits: Edits) -> str:
    return ",".join(f"{row + 1}:{column + 1}:{value:g}" for (row, column), value in edits.items())


def cells_in_most_rows(seed: int) -> Edits:
    """One wrong cell in more than half of the rows, spread evenly over the columns."""
    rng = np.random.default_rng(seed)
    rows = rng.permutation(len(FLATS))[:_MOST_ROWS]
    return _far_values([(int(row), turn % len(COLUMNS)) for turn, row in enumerate(rows)], rng)


def whole_rows(seed: int) -> Edits:
    """A few rows in which every cell is wrong."""
    rng = np.random.default_rng(seed)
    rows = rng.permutation(len(FLATS))[:_FEW_ROWS]
    edits = _far_values([(int(row), j) for row in rows for j in range(1, len(COLUMNS))], rng)
    # A large area would suit the high rent, and look right in its plot.
    return edits | {(int(row), 0): float(rng.integers(2, 9)) for row in rows}


def _far_values(places: list[tuple[int, int]], rng: np.random.Generator) -> Edits:
    return {
        (row, j): round(COLUMNS[j].reach * rng.uniform(0.75, 0.98), COLUMNS[j].decimals)
        for row, j in places
    }


def play(edits: Edits, methods: Methods) -> Experiment:
    values = FLATS.to_numpy(copy=True)
    for place, value in edits.items():
        values[place] = value
    table = pd.DataFrame(values, FLATS.index, FLATS.columns)
    wrong = table != FLATS
    sample = replace(
        _CLEAN,
        X=table.iloc[:, :-1],
        y=table.iloc[:, -1],
        wrong=wrong.iloc[:, :-1],
        wrong_response=wrong.iloc[:, -1],
    )
    return Lab(_CLEAN, methods, dict.fromkeys(methods, SLOPES), seed=0).judge(sample)


def verdicts(experiment: Experiment) -> dict[str, pd.DataFrame]:
    """Each method's outcomes on all four columns."""
    sample = experiment.sample
    wrong = sample.wrong.assign(Rent=sample.wrong_response)
    return {name: outcomes(flags_of(result), wrong) for name, result in experiment.fits.items()}


def line_ends(params: pd.Series, column: int) -> list[float]:
    """The fitted rent at both ends of a predictor's axis, for a flat that is otherwise average."""
    ends = np.tile(_X.to_numpy().mean(axis=0), (2, 1))
    ends[:, column] = 0, COLUMNS[column].reach
    slopes = [params.get(name, 0.0) for name in SLOPES.index]
    return list(params.iloc[0] + ends @ slopes)


def sentence(experiment: Experiment) -> str | None:
    sample = experiment.sample
    by_row = sample.wrong.sum(axis=1) + sample.wrong_response
    if not by_row.any():
        return None
    cells, rows = counted(int(by_row.sum()), "wrong cell"), int((by_row > 0).sum())
    return f"With {cells} in {rows} of the {len(FLATS)} rows, {lessons.states(experiment)}."


def deed(result: Fit, cells: pd.DataFrame) -> str:
    """From its outcomes, the rows that a method gave up and the cells that it marked."""
    flagged = np.isin(cells.to_numpy(), [Outcome.HIT, Outcome.FALSE_ALARM, Outcome.SAME_ROW])
    whole = flagged.sum(axis=1) == len(COLUMNS)
    single = np.argwhere(flagged & ~whole[:, None])
    parts = []
    if whole.any():
        rows = cells.index[whole]
        parts.append(
            f"gives up {f'all of {rows[0]}' if len(rows) == 1 else f'{len(rows)} whole rows'}"
        )
    if len(single) == 1:
        ((row, column),) = single
        verb = "wrongly marks" if cells.iat[row, column] == Outcome.FALSE_ALARM else "marks"
        parts.append(f"{verb} {cells.columns[column]} of {cells.index[row]}")
    elif len(single):
        hits = count(cells[~whole], Outcome.HIT)
        kinds = {"wrong cell": hits, "right cell": len(single) - hits}
        parts.append(f"marks {listed([counted(own, kind) for kind, own in kinds.items() if own])}")
    if missed := misfits(result, cells.index):
        parts.append(f"gives {counted(missed, 'row')} less weight")
    return "; ".join(parts) if parts else "keeps every cell"
