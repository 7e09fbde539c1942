"""The playground: 25 made-up flats whose cells a student spoils by hand."""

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
    """`reach` lies far beyond its values. `number` stands for it in a link, where rent is 4."""

    name: str
    unit: str
    decimals: int
    reach: float
    number: int


COLUMNS = (
    Column("Area", "m²", 0, 250, 1),
    Column("Distance", "km", 1, 30, 2),
    Column("Age", "years", 0, 200, 3),
    Column("Ceiling", "m", 1, 10, 5),
    Column("Balcony", "m²", 1, 40, 6),
    Column("Energy", "kWh/m²", 0, 600, 7),
    Column("Rent", "€", 0, 2500, 4),
)
_NAMES = [column.name for column in COLUMNS]
TRUTH = pd.Series([500.0, 7.0, -70.0, -8.0, 300.0, 50.0, -3.0], ["Intercept", *_NAMES[:-1]])
SLOPES = TRUTH.iloc[1:]
# The rents follow that plane to within 25. The table suits shooting S: it has many columns that
# matter alike, and a moved decimal point lies far outside each.
FLATS = pd.DataFrame(
    [
        (68, 6.1, 58, 3.1, 6.9, 167, 845),
        (89, 7.4, 61, 3.2, 5.3, 124, 955),
        (105, 2.9, 22, 3.6, 7.1, 109, 1950),
        (58, 7.0, 53, 2.9, 7.5, 127, 870),
        (78, 4.6, 37, 3.0, 6.3, 137, 1220),
        (96, 5.9, 26, 3.0, 11.8, 146, 1625),
        (97, 5.5, 43, 2.5, 9.6, 128, 1280),
        (58, 6.7, 44, 2.6, 9.4, 180, 790),
        (88, 7.9, 43, 3.0, 4.9, 190, 775),
        (82, 5.1, 46, 2.9, 8.6, 132, 1230),
        (85, 4.5, 33, 2.7, 9.8, 143, 1405),
        (99, 5.1, 35, 2.8, 6.8, 130, 1355),
        (42, 8.1, 49, 2.6, 6.0, 167, 425),
        (83, 5.0, 48, 3.2, 10.3, 101, 1530),
        (60, 5.5, 55, 2.8, 5.7, 125, 850),
        (65, 5.3, 55, 2.7, 5.9, 143, 835),
        (55, 3.8, 59, 2.8, 6.9, 177, 820),
        (101, 6.9, 54, 2.6, 11.2, 150, 1200),
        (89, 3.3, 49, 2.8, 10.6, 124, 1515),
        (63, 7.3, 36, 2.4, 7.7, 123, 860),
        (65, 5.6, 38, 3.1, 9.9, 175, 1145),
        (65, 4.6, 25, 2.7, 7.9, 86, 1390),
        (59, 3.9, 55, 3.0, 8.0, 181, 975),
        (61, 5.3, 53, 3.1, 5.4, 167, 840),
        (64, 4.2, 49, 3.3, 10.3, 84, 1495),
    ],
    index=[f"Flat {number}" for number in range(1, 26)],
    columns=_NAMES,
    dtype=float,
)
_X, _Y = FLATS[SLOPES.index], FLATS["Rent"]
_CLEAN = sample_from_data(_X, _Y, SLOPES)
_POSITIONS = {column.number: position for position, column in enumerate(COLUMNS)}
_MOST_ROWS, _FEW_ROWS = 13, 3
_LOW, _HIGH = (0.01, 0.06), (0.75, 0.98)  # Shares of a column's reach


def parse_edits(text: str) -> Edits:
    """Read "row:column:value,…", with rows counted from 1 and columns by their `number`."""
    edits = {}
    for entry in filter(None, text.split(",")):
        try:
            row, column, number = entry.split(":")
            place, value = (int(row) - 1, _POSITIONS[int(column)]), float(number)
        except (ValueError, KeyError):
            place, value = (-1, -1), 0.0
        if not 0 <= place[0] < len(FLATS) or not abs(value) <= LARGEST:
            raise InputError(
                f"This link's {quoted(entry)} is no cell and value; press Start again."
            )
        edits[place] = value
    return edits


def edits_text(edits: Edits) -> str:
    return ",".join(f"{i + 1}:{COLUMNS[j].number}:{value:.12g}" for (i, j), value in edits.items())


def cells_in_most_rows(seed: int) -> Edits:
    """One moved decimal point in more than half of the rows."""
    return with_more_errors({}, _MOST_ROWS, seed)


def with_more_errors(edits: Edits, count: int, seed: int) -> Edits:
    """Move further decimal points, each in a row and a predictor that have the fewest errors."""
    rng, edits = np.random.default_rng(seed), dict(edits)
    for _ in range(count):
        wrong = np.zeros(FLATS.shape, bool)
        for place in edits:
            wrong[place] = True
        crowding = wrong.sum(axis=1)[:, None] * len(FLATS) + wrong.sum(axis=0)
        order = np.where(wrong, np.inf, crowding + rng.random(FLATS.shape))[:, :-1]
        if np.isfinite(order.min()):
            row, column = divmod(int(order.argmin()), len(SLOPES))
            edits[row, column] = float(round(10 * _X.to_numpy()[row, column]))
    return edits


def whole_rows(seed: int) -> Edits:
    """A few rows in which every cell is wrong: a palace at the rent of a garage."""
    rng = np.random.default_rng(seed)
    raises_rent = [*(SLOPES > 0), False]
    return {
        (int(row), j): round(own.reach * rng.uniform(*(_HIGH if high else _LOW)), own.decimals)
        for row in rng.permutation(len(FLATS))[:_FEW_ROWS]
        for j, (own, high) in enumerate(zip(COLUMNS, raises_rent, strict=True))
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
    """Each method's outcomes on all the columns."""
    sample = experiment.sample
    wrong = sample.wrong.assign(Rent=sample.wrong_response)
    return {name: outcomes(flags_of(result), wrong) for name, result in experiment.fits.items()}


def telling_predictor(experiment: Experiment) -> int:
    """The position of the predictor whose lines best bear out `sentence`: those of the failing
    methods miss the truth, and the others do not. It has a wrong cell, or else it is the first.
    """
    edited = np.flatnonzero(experiment.sample.wrong.any())
    if not len(edited):
        return 0
    failing, holding = np.ones(len(SLOPES)), np.zeros(len(SLOPES))
    for name, result in experiment.fits.items():
        misses = (shares_of_truth(result.params) - 1).abs().to_numpy()
        if experiment.errors[name] >= lessons.SLIPPING_FROM:
            failing = np.minimum(failing, misses)
        else:
            holding = np.maximum(holding, misses)
    return int(edited[np.argmax((failing - holding)[edited])])


def line_ends(params: pd.Series, predictor: int) -> list[float]:
    """The fitted rent at both ends of a predictor's axis, for a flat that is otherwise average."""
    ends = np.tile(_X.to_numpy().mean(axis=0), (2, 1))
    ends[:, predictor] = 0, COLUMNS[predictor].reach
    return list(params.iloc[0] + ends @ params.reindex(SLOPES.index, fill_value=0.0).to_numpy())


def shares_of_truth(params: pd.Series) -> pd.Series:
    """Each slope over the true one."""
    return params.reindex(SLOPES.index, fill_value=0.0) / SLOPES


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
