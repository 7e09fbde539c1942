"""Find the errors: a few slips planted in some rows of a real table."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.data.modelling.model import ModelSpec
from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.teaching.lesson_setup import MOST_ROWS, fit_all
from shooting.teaching.lessons import SHOOTING
from shooting.teaching.outcomes import Outcome, count, flags_of, outcomes
from shooting.wording import counted, listed

ROWS, COLUMNS, ERRORS = 18, 5, 5
# A slip must leave its cell this many residual standard deviations from what the rest of the row
# suggests; a smaller one could not be found by anyone.
_FINDABLE = 4.0
_LEAST_VALUES = 6
_OPENINGS, _OPENING_FINDS = 8, 2
# Enough to choose the columns, and to leave MOST_ROWS complete ones in a table with gaps.
_ROWS_READ = 5000


@dataclass(frozen=True)
class Slip:
    row: int
    column: str
    true: float
    cause: str


@dataclass(frozen=True, eq=False)
class Puzzle:
    """`table` holds the slips, and the response last. The student sees the `shown` rows."""

    table: pd.DataFrame
    shown: pd.Index
    slips: list[Slip]
    decimals: dict[str, int]
    partners: dict[str, str]
    """For each column, the one that tells most about it."""

    @property
    def wrong(self) -> pd.DataFrame:
        wrong = pd.DataFrame(False, self.shown, self.table.columns)
        for slip in self.slips:
            wrong.loc[slip.row, slip.column] = True
        return wrong

    def score(self, result: Fit) -> pd.DataFrame:
        return outcomes(flags_of(result), self.wrong)

    def score_picks(self, picks: Collection[str]) -> pd.DataFrame:
        """Picks read "row:column", counted from 1 among the rows shown."""
        wrong = self.wrong
        rows, columns = (range(1, size + 1) for size in wrong.shape)
        picked = [[f"{i}:{j}" in picks for j in columns] for i in rows]
        return outcomes(pd.DataFrame(picked, wrong.index, wrong.columns), wrong)


def make_puzzle(frame: pd.DataFrame, spec: ModelSpec, number: int) -> Puzzle:
    """The same table, model and number give the same puzzle everywhere."""
    clean = _numbers(frame, spec)
    rng = np.random.default_rng(number)
    shown = clean.index[np.sort(rng.permutation(len(clean))[:ROWS])]
    decimals = {name: _decimals(column) for name, column in clean.items()}
    expected, spread = _expectations(clean)
    table = clean.copy()
    slips: list[Slip] = []
    causes = list(_CAUSES.items())
    # Causes take turns, so that a puzzle mixes glaring errors with quiet ones.
    for cause, spoil in causes * ERRORS:
        for place in rng.permutation(len(shown) * clean.shape[1]):
            row, name = shown[place % len(shown)], clean.columns[place // len(shown)]
            crowded = sum(slip.column == name for slip in slips) >= -(-ERRORS // clean.shape[1]) + 1
            if len(slips) == ERRORS or crowded or any(slip.row == row for slip in slips):
                continue
            true = float(clean.at[row, name])
            value = round(spoil(true, clean[name], decimals[name], rng), decimals[name])
            far = _FINDABLE * spread[name]
            if min(abs(value - expected.at[row, name]), abs(value - true)) > far:
                table.at[row, name] = value
                slips.append(Slip(row, name, true, cause))
                break
    if not slips:
        raise InputError("No slip would show in these columns; choose others on the Data page.")
    closeness = clean.corr("spearman").abs() - 2 * np.eye(clean.shape[1])
    slips.sort(key=lambda slip: shown.get_loc(slip.row))
    return Puzzle(table, shown, slips, decimals, closeness.idxmax().to_dict())


def opening_number(frame: pd.DataFrame, spec: ModelSpec) -> int:
    """The first puzzle in which shooting S finds a few errors, or else its best of several."""
    finds = {}
    for number in range(1, _OPENINGS + 1):
        made = make_puzzle(frame, spec, number)
        fits, _ = fit_all(made.table.iloc[:, :-1], made.table.iloc[:, -1], {SHOOTING: {}})
        finds[number] = sum(found(made.score(result)) for result in fits.values())
        if finds[number] >= _OPENING_FINDS:
            break
    return max(finds, key=finds.__getitem__)


def found(cells: pd.DataFrame) -> int:
    return count(cells, Outcome.HIT)


def blamed(cells: pd.DataFrame) -> int:
    """The right cells that were flagged, alone or with their rows."""
    return count(cells, Outcome.FALSE_ALARM) + count(cells, Outcome.SAME_ROW)


def sentence(own: pd.DataFrame, methods: Mapping[str, pd.DataFrame]) -> str:
    """The student's outcomes beside those of the methods that named the cells best."""

    def merit(cells: pd.DataFrame) -> int:
        return found(cells) - blamed(cells)

    def deed(cells: pd.DataFrame) -> str:
        return f"found {found(cells)} and blamed {counted(blamed(cells), 'right cell')}"

    errors = found(own) + count(own, Outcome.MISS)
    text = f"Of {counted(errors, 'error')}, you {deed(own)}."
    finders = {label: cells for label, cells in methods.items() if found(cells)}
    if not finders:
        return f"{text} No method found any."
    best = deed(max(finders.values(), key=merit))
    labels = [label for label, cells in finders.items() if deed(cells) == best]
    return f"{text} The best of the methods, {listed(labels)}, {best}."


def _numbers(frame: pd.DataFrame, spec: ModelSpec) -> pd.DataFrame:
    """Complete rows of the response and the predictors that go closest with it, untransformed."""
    response = spec.terms[-1].column
    names = [term.column for term in spec.predictors if term.column != response]
    numbers = _sampled(frame, _ROWS_READ)[[*dict.fromkeys(names), response]]
    numbers = numbers.select_dtypes("number").astype(float)
    numbers = numbers.where(np.isfinite(numbers))
    numbers = numbers.loc[:, numbers.nunique() >= _LEAST_VALUES]
    if response in numbers and numbers.shape[1] > 1:
        closeness = numbers.rank().corrwith(numbers[response].rank()).abs().drop(response)
        kept = numbers.columns.isin([*closeness.nlargest(COLUMNS - 1).index, response])
        numbers = _sampled(numbers.loc[:, kept].dropna(), MOST_ROWS)
        if len(numbers) >= ROWS and numbers.nunique().min() > 1:
            return numbers
    raise InputError(
        f"A puzzle needs {ROWS} complete rows, and a response and a predictor with at least "
        f"{_LEAST_VALUES} different numbers each; choose other data in the sidebar."
    )


def _sampled(frame: pd.DataFrame, most: int) -> pd.DataFrame:
    return frame.iloc[np.sort(np.random.default_rng(0).permutation(len(frame))[:most])]


def _decimals(column: pd.Series) -> int:
    """As many as the values have, but no more than give a typical one four digits."""
    most = max(0, 3 - int(np.floor(np.log10(column[column != 0].abs().median()))))
    return next((d for d in range(most) if (column.round(d) == column).all()), most)


def _expectations(clean: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Each column's least-squares fit from the others, which is none of the methods' verdicts."""
    standard = (clean - clean.mean()) / clean.std()
    expected = {}
    for name, column in standard.items():
        others = standard.drop(columns=name)
        expected[name] = others @ np.linalg.lstsq(others, column)[0]
    fitted = pd.DataFrame(expected) * clean.std() + clean.mean()
    return fitted, (clean - fitted).std()


def _moved_point(value: float, _: pd.Series, __: int, rng: np.random.Generator) -> float:
    return value * rng.choice([10, 0.1])


def _swapped_digits(value: float, _: pd.Series, decimals: int, __: np.random.Generator) -> float:
    digits = str(round(abs(value) * 10**decimals))
    if digits[1:2] == "0":  # A leading zero would vanish, and with it the swap.
        return value
    return float(np.sign(value)) * int(digits[1::-1] + digits[2:]) / 10**decimals


def _other_row(_: float, column: pd.Series, __: int, rng: np.random.Generator) -> float:
    return float(rng.choice(column))


_CAUSES: dict[str, Callable[[float, pd.Series, int, np.random.Generator], float]] = {
    "copied from another row": _other_row,
    "two digits swapped": _swapped_digits,
    "decimal point moved": _moved_point,
}
