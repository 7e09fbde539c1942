"""How far least squares moves when cells are put right.

A robust fit has already set them aside, so it is least squares that shows what an error costs.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from shooting.data.modelling.model import ModelSpec
from shooting.data.modelling.terms import TRANSFORMS
from shooting.estimators.inputs.encoding import encode
from shooting.estimators.results.result import Fit
from shooting.kernels import Floats

_COLUMNS = {"shift": float, "slope": object, "slope_before": float, "slope_after": float}


class Influence:
    """Its tables name the `slope` that moves most, and give the move in standard errors as `shift`.

    Least squares uses only the complete rows, so for any other the shift is 0 and has no slope.
    """

    def __init__(self, fit: Fit, spec: ModelSpec) -> None:
        self._spec, self._design = spec, fit._design
        variables = pd.concat([fit.X, fit.y], axis="columns")
        values = self._encoded(variables)
        complete = np.isfinite(values).all(axis=1)
        self._data, values = variables[complete], values[complete]
        if len(values) <= values.shape[1] + 1:
            self._data = self._data.iloc[:0]
            return
        self._centres, self._spreads = values.mean(axis=0), np.ptp(values, axis=0)
        self._spreads[self._spreads == 0] = 1
        self._rows = self._standardized(values)
        X, y = self._rows[:, :-1], self._rows[:, -1]
        self._inverse = np.linalg.pinv(X.T @ X, hermitian=True)
        self._beta = self._inverse @ (X.T @ y)
        variance = ((y - X @ self._beta) ** 2).sum() / (len(X) - X.shape[1])
        self._errors = np.sqrt(variance * np.diag(self._inverse).clip(0))

    def of_each(self, cells: pd.DataFrame) -> pd.DataFrame:
        """For each `row` and `column`, if that cell alone became `right`, or missing for NaN."""
        data, used = self._data, cells[cells["row"].isin(self._data.index)]
        if used.empty:
            return no_shifts(cells.index).assign(shift=np.nan if data.empty else 0.0)
        mended = data.loc[used["row"]].set_axis(used.index)
        for term in self._spec.terms:
            if term.name in data and data[term.name].dtype == float:
                function = TRANSFORMS[term.transform].function or np.asarray
                with np.errstate(all="ignore"):
                    right = function(used["right"].astype(float))
                mended[term.name] = mended[term.name].mask(used["column"] == term.column, right)
        new = self._standardized(self._encoded(mended))
        new[~np.isfinite(new).all(axis=1)] = 0
        # Swapping one row is an update of rank two, which Woodbury's identity solves with no refit.
        pairs = np.stack([new, self._rows[data.index.get_indexer(used["row"])]], axis=1)
        swapped, residuals = pairs[..., :-1], pairs[..., -1] - pairs[..., :-1] @ self._beta
        pulls = swapped @ self._inverse
        inner = np.diag([1.0, -1.0]) + pulls @ swapped.transpose(0, 2, 1)
        moves = (residuals[:, None, :] @ np.linalg.pinv(inner) @ pulls)[:, 0]
        return self._largest(moves).set_axis(used.index).reindex(cells.index).fillna({"shift": 0})

    def without(self, rows: Collection[int]) -> pd.DataFrame:
        """One line, for leaving out all these rows at once."""
        stays = ~self._data.index.isin(rows)
        if stays.all() or stays.sum() <= len(self._design.terms) + 1:
            return no_shifts(pd.RangeIndex(1))
        beta = np.linalg.lstsq(self._rows[stays, :-1], self._rows[stays, -1], rcond=None)[0]
        return self._largest((beta - self._beta)[None])

    def _encoded(self, variables: pd.DataFrame) -> Floats:
        """Rows × the design's terms and the response."""
        terms = encode(variables.iloc[:, :-1], self._design.terms)
        return np.column_stack([terms.T, variables.iloc[:, -1]])

    def _standardized(self, values: Floats) -> Floats:
        return np.column_stack([np.ones(len(values)), (values - self._centres) / self._spreads])

    def _largest(self, moves: Floats) -> pd.DataFrame:
        slopes, moves = self._beta[1:], moves[:, 1:]
        with np.errstate(all="ignore"):
            sizes = np.nan_to_num(np.abs(moves) / self._errors[1:], posinf=0.0)
        most, each = sizes.argmax(axis=1), np.arange(len(moves))
        units = self._spreads[-1] / self._spreads[most]
        before, after = slopes[most] * units, (slopes[most] + moves[each, most]) * units
        found = sizes[each, most], pd.Index(self._design.names)[most], before, after
        return pd.DataFrame(dict(zip(_COLUMNS, found, strict=True)))


def no_shifts(index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(np.nan, index, list(_COLUMNS)).astype(_COLUMNS)
