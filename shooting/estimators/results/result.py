"""The result of every method."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shooting.derived import derived
from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.results import cautions
from shooting.estimators.results.blame import by_main_effect
from shooting.estimators.results.determination import r_squared
from shooting.estimators.results.estimate import FLAG_BELOW, Advice, Estimate, Uncertainty
from shooting.estimators.results.labelling import by_predictor, in_user_units
from shooting.estimators.results.prediction import Prediction, t_quantile
from shooting.estimators.results.summary import Summary, coefficient_table, flag_counts
from shooting.estimators.results.trace import Trace
from shooting.estimators.results.traits import Traits
from shooting.kernels import Floats
from shooting.screening.cells import Cells

_EXACT = 1e-6  # Of the response's spread


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The immutable result of `shooting.fit` or `shooting.impute`, the same for every method.

    Tables of cells are rows used × predictors, a factor being one column. Start with `summary()`,
    `params`, `flagged` and `warnings`; `help` lists the other attributes below.

    Attributes
    ----------
    traits : Traits
        What kind of method made the fit: whether it is `cellwise`, `robust` or `imputed`.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> fit = shooting.fit(X, y, method="mm")
    >>> fit
    <Fit mm: 74 rows, 8 predictors>
    >>> fit.flagged.shape
    (74, 8)
    """

    traits: Traits
    _options: Mapping[str, Any]
    _design: Design
    _estimate: Estimate

    @property
    def method(self) -> str:
        """The method's name, as `fit` takes it; a refit by imputation adds "+impute"."""
        return self.traits.name

    @property
    def label(self) -> str:
        """The method's name as people read it, such as "Shooting S"."""
        return self.traits.label

    @property
    def options(self) -> dict[str, Any]:
        """The options as they were given to `fit`."""
        return dict(self._options)

    @property
    def n(self) -> int:
        """The number of rows used."""
        return self._design.n

    @property
    def X(self) -> pd.DataFrame:
        """The predictors in the rows used, without any that was dropped."""
        return self._design.X.copy(deep=False)

    @property
    def y(self) -> pd.Series:
        """The response in the rows used."""
        return self._design.y.copy(deep=False)

    @property
    def converged(self) -> bool:
        """Whether the iteration settled; if not, `warnings` says so."""
        return self._estimate.converged

    @property
    def collapsed(self) -> bool:
        """Whether the scale of a shooting fit shrank so far that clean cells are flagged too."""
        return self._estimate.collapsed

    @property
    def warnings(self) -> list[str]:
        """Plain sentences about the data and the fit."""
        design, estimate = self._design, self._estimate
        own = *estimate.warnings, *estimate.remarks, *estimate.error_warnings
        return [*design.remarks, *design.warnings, *own]

    @cached_property
    def _degeneracy(self) -> str | None:
        """Why the coefficients are no result, if the line only runs through tied responses."""
        estimate = self._estimate
        if not self.traits.robust or not (self.scale == 0 or self.collapsed):
            return None
        misses = (self.y - self._fitted_as_observed).abs() / self._design.response_spread
        on_line = self.y[misses < _EXACT]
        coefficients = 1 + np.count_nonzero(np.abs(estimate.params[1:]) > _EXACT)
        is_tied = on_line.nunique() <= min(coefficients, len(on_line) / 2)
        if not is_tied or not misses.count() / 2 <= len(on_line) < misses.count():
            return None
        return cautions.degenerate(self.label, on_line, misses.count())

    @property
    def level_dispute(self) -> str | None:
        """The warning, if there is one, that the rows of a rare level disagree."""
        return self._estimate.dispute

    @derived
    def params(self) -> pd.Series:
        """The intercept, then a slope for each predictor or dummy."""
        return self._design.user_params(self._estimate.params)

    @derived
    def standardized_params(self) -> pd.Series:
        """The slopes × MAD(x) / MAD(y)."""
        return pd.Series(self._estimate.params[1:], index=self._design.names)

    @property
    def scale(self) -> float:
        """The residual scale; for shooting methods, the median over the columns."""
        return self._estimate.scale * self._design.response_spread

    @derived
    def bse(self) -> pd.Series | None:
        """Standard errors of `params`, or None if the method has none."""
        known = self._uncertainty
        return None if known is None else pd.Series(known.errors, index=self.params.index)

    def cov_params(self) -> pd.DataFrame | None:
        """The covariance matrix of `params`, for tests and contrasts.

        Returns
        -------
        DataFrame or None
            Coefficients × coefficients, with the squares of `bse` on its diagonal; None if the
            method has no standard errors.

        Examples
        --------
        >>> import shooting
        >>> X, y = shooting.load_dataset("auto")
        >>> shooting.fit(X, y, "mm").cov_params().shape
        (9, 9)
        """
        if (known := self._uncertainty) is None:
            return None
        covariance = known.correlations * np.outer(known.errors, known.errors)
        return pd.DataFrame(covariance, self.params.index, self.params.index)

    @cached_property
    def _uncertainty(self) -> Uncertainty | None:
        covariance, to_user = self._estimate.covariance, self._design.to_user
        if covariance is None:
            resample = self._estimate.resampled_errors
            return None if resample is None else resample()
        # Rows are normalized first, as squares of extreme units would overflow.
        units = np.abs(to_user).max(axis=1)
        rows = to_user / units[:, None]
        covariance = rows @ covariance @ rows.T
        errors = np.sqrt(covariance.diagonal().clip(0.0))
        divisors = np.where(errors > 0, errors, 1.0)
        return Uncertainty(units * errors, covariance / np.outer(divisors, divisors))

    @property
    def interval_kind(self) -> str | None:
        """The kind of `bse`, or None without them.

        It is "analytic", "robust" (HC3), "posterior", "imputation", "clustered" or "cluster
        bootstrap". All allow for unequal variance, but for the analytic ones of LS.
        """
        if self._estimate.covariance is None:
            return self._estimate.resampled_errors and "cluster bootstrap"
        return self._estimate.interval_kind if self.cluster is None else "clustered"

    @derived
    def cluster(self) -> pd.Series | None:
        """The cluster of each row used; None unless the standard errors are clustered."""
        return self._design.clusters

    @derived
    def pvalues(self) -> pd.Series | None:
        """Two-sided p-values of `params`, from `bse` and the t distribution; or None."""
        from scipy.special import stdtr  # Slow to import, and a plain fit does not need it.

        if self.bse is None:
            return None
        return 2 * stdtr(self._design.degrees_of_freedom, -(self.params / self.bse).abs())

    @property
    def rsquared(self) -> float:
        """R² or, for a robust method, its counterpart in which outlying rows count less."""
        residuals = (self.y - self._fitted_as_observed).to_numpy() / self._design.response_spread
        known = np.isfinite(residuals)
        scale = self._estimate.residual_scale if self.traits.robust else None
        return r_squared(self._design.response[known], residuals[known], scale)

    def conf_int(self, level: float = 0.95) -> pd.DataFrame | None:
        """Intervals for the coefficients, from `bse` and the t distribution.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame or None
            "lower" and "upper" for each coefficient; None if the method has no standard errors.

        Examples
        --------
        >>> import shooting
        >>> X, y = shooting.load_dataset("auto")
        >>> shooting.fit(X, y, "mm").conf_int(0.9).columns.tolist()
        ['lower', 'upper']
        """
        if not 0 < level < 1:
            raise InputError(f"The level must lie between 0 and 1, such as 0.95, not {level!r}.")
        if self.bse is None:
            return None
        margin = t_quantile(self._design, level) * self.bse
        return pd.DataFrame({"lower": self.params - margin, "upper": self.params + margin})

    @derived
    def cell_weights(self) -> pd.DataFrame:
        """w_ij in [0, 1]. A rowwise method repeats its row weight."""
        main = self._design.main_effects
        return by_predictor(main, self._of_main_effects.term_weights(main), np.minimum)

    @derived
    def robustness_weights(self) -> pd.DataFrame:
        """ω_ij, the last IRLS weights of a shooting method; otherwise the cell weights."""
        if (omega := self._of_main_effects.robustness_weights) is None:
            return self.cell_weights
        return by_predictor(self._design.main_effects, omega, np.minimum)

    @derived
    def flagged(self) -> pd.DataFrame:
        """Whether each cell's weight is below `FLAG_BELOW`, a half."""
        return self.cell_weights < FLAG_BELOW

    @derived
    def row_weights(self) -> pd.Series:
        """The method's weight for each row, or else the mean of its robustness weights.

        Cell mixture lowers that mean further for a row that its line misses.
        """
        if self._estimate.row_weights is None:
            line = self._estimate.line_weights
            return self.robustness_weights.mean(axis=1) * (1.0 if line is None else line)
        return pd.Series(self._estimate.row_weights, index=self._design.X.index)

    def row_classes(self, threshold: float = FLAG_BELOW) -> pd.Series:
        """Class each row by its robustness weights, as Section 5 of the paper does.

        Parameters
        ----------
        threshold : float, default 0.5
            A cell counts as outlying if its weight is below this.

        Returns
        -------
        Series
            "whole" if every predictor of the row is outlying, "cellwise" if some are, or "clean".

        Examples
        --------
        >>> import shooting
        >>> X, y = shooting.load_dataset("auto")
        >>> sorted(shooting.fit(X, y).row_classes().unique())
        ['cellwise', 'clean', 'whole']
        """
        low = self.robustness_weights.to_numpy() < threshold
        whole, some = low.all(axis=1), low.any(axis=1)
        if self.cells is not None:
            # Cell mixture also judges the response, and never a category or a missing cell.
            wrong = 1 - self.cells.probability.to_numpy() < threshold
            judged = ~np.isnan(self.cells.deviation.to_numpy()[:, :-1])
            whole = some & (wrong[:, :-1] >= judged).all(axis=1) & (wrong.sum(axis=1) > 1)
            some = wrong.any(axis=1)
        classes = np.where(whole, "whole", np.where(some, "cellwise", "clean"))
        return pd.Series(classes, index=self._design.X.index)

    @derived
    def expected(self) -> pd.DataFrame:
        """The value that the method would put in each cell; NaN where it has none."""
        main, expected = self._design.main_effects, self._of_main_effects.expected
        if expected is None:
            expected = np.full(main.columns.T.shape, np.nan)
        return in_user_units(main, expected)

    @derived
    def cleaned(self) -> pd.DataFrame:
        """The predictors with flagged and missing cells replaced, where the method can."""
        cleaned, expected = self.X, self.expected
        replace = (self.flagged | cleaned.isna()) & expected.notna()
        for name in cleaned.columns[replace.any()]:
            cleaned[name] = np.where(replace[name], expected[name], cleaned[name])
        return cleaned

    @property
    def baseline(self) -> float:
        """The fitted value of a row with every predictor at its median."""
        return self._design.response_centre + self._design.response_spread * float(
            self._estimate.params[0]
        )

    @derived
    def contributions(self) -> pd.DataFrame:
        """What each cleaned cell or interaction adds to `baseline` to give the fitted value."""
        return by_predictor(self._design, self._cleaned_terms() * self._slopes, np.add)

    @derived
    def fitted(self) -> pd.Series:
        """Fitted values from the cleaned predictors."""
        fitted = self.baseline + self._cleaned_terms() @ self._slopes
        return pd.Series(fitted, self._design.X.index)

    @derived
    def residuals(self) -> pd.Series:
        """The response less `fitted`."""
        return self.y - self.fitted

    def predict(self, X_new: Any) -> pd.Series:
        """Predict the response of new rows.

        Parameters
        ----------
        X_new : DataFrame or array of rows × predictors
            Columns go by name in a table and by position in an array. The fit of a formula takes
            the raw columns. Cell mixture first repairs wrong and missing cells; the other methods
            take them as they are.

        Returns
        -------
        Series
            A prediction for each row.

        Examples
        --------
        >>> import shooting
        >>> line = shooting.fit([1, 2, 3, 4], [3, 5, 7, 9], method="ls")
        >>> line.predict([10, 20]).round(6).tolist()
        [21.0, 41.0]
        """
        return self._prediction(X_new).values

    @property
    def sweeps(self) -> Trace | None:
        """The course of shooting S or MM, step by step; None for the other methods."""
        sweeps = self._estimate.sweeps
        return None if sweeps is None else Trace(self._design, sweeps)

    @property
    def cells(self) -> Cells | None:
        """Cell mixture's verdicts, as `shooting.screen` gives them; None for the other methods."""
        return self._estimate.cells

    @derived
    def misfit(self) -> pd.Series | None:
        """Cell mixture: whether the line misses a row that the table explains; otherwise None."""
        misfit = self._estimate.misfit
        return None if misfit is None else pd.Series(misfit, self._design.X.index)

    @property
    def advice(self) -> tuple[Advice, ...]:
        """Transforms that would clearly mend cell mixture's line; `warnings` words them too."""
        return self._estimate.advice

    @property
    def penalty(self) -> float | None:
        """The penalty that a penalized method used; otherwise None."""
        return self._estimate.penalty

    @derived
    def path(self) -> pd.DataFrame | None:
        """The slopes of a penalized method at each penalty tried."""
        path, design = self._estimate.path, self._design
        if path is None:
            return None
        slopes = path.slopes * design.response_spread / design.spreads
        return pd.DataFrame(slopes, pd.Index(path.penalties, name="penalty"), design.names)

    @derived
    def path_criterion(self) -> pd.Series | None:
        """The criterion at each penalty of `path`; its lowest point chooses the penalty."""
        path = self._estimate.path
        return None if path is None else pd.Series(path.criterion, index=self.path.index)

    def summary(self) -> str:
        """Describe the fit in a few lines.

        Returns
        -------
        str
            The scale, R², the counts of flags, the coefficients and the warnings.

        Examples
        --------
        >>> import shooting
        >>> X, y = shooting.load_dataset("auto")
        >>> print(shooting.fit(X, y, "ls").summary())
        LS fit of price: residual scale ...
        """
        return self._summary().text()

    def __repr__(self) -> str:
        return f"<Fit {self.method}: {self.n:,} rows, {self._design.X.shape[1]:,} predictors>"

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        if self._degeneracy:
            return Summary(f"{self.label} fit of {self.y.name}", [self._degeneracy], None, [])
        penalty = "" if self.penalty is None else f", penalty {self.penalty:.3g}"
        cells = self.cells
        responses = None if cells is None else 1 - cells.probability.iloc[:, -1] < FLAG_BELOW
        lines = [f"n = {self.n:,}, {'robust ' * self.traits.robust}R² = {self.rsquared:.3f}"]
        if self.bse is not None:
            by = "" if self.cluster is None else f", by {self.cluster.name}"
            lines.append(f"Standard errors: {error_kind(self)}{by}")
        if self._options.get("shrink"):
            lines.append("The slopes are shrunk towards zero, as shrink=True asks")
        return Summary(
            f"{self.label} fit of {self.y.name}: residual scale {self.scale:.5g}{penalty}",
            [*lines, flag_counts(self.flagged, responses)],
            coefficient_table(self.params, self.bse, self.pvalues, self.conf_int()),
            self.warnings,
        )

    def _prediction(self, X_new: Any) -> Prediction:
        return Prediction(self._design, self._estimate, X_new)

    @derived
    def _fitted_as_observed(self) -> pd.Series:
        """Fitted values with flagged cells left in. Replacing one hides its row's residual."""
        values, estimate = self._design.columns, self._estimate
        if estimate.expected is not None and (missing := np.isnan(values)).any():
            values = np.where(missing, estimate.expected.T, values)
        return pd.Series(self.baseline + self._slopes @ values, self._design.X.index)

    def _cleaned_terms(self) -> Floats:
        values = self._design.columns.T
        if self._estimate.expected is None:
            return values
        replace = (self._term_weights < FLAG_BELOW) | np.isnan(values)
        return np.where(replace, self._estimate.expected, values)

    @property
    def _slopes(self) -> Floats:
        """Of the standardized terms, in the response's units."""
        return self._estimate.params[1:] * self._design.response_spread

    @cached_property
    def _of_main_effects(self) -> Estimate:
        return by_main_effect(self._design, self._estimate)

    @property
    def _term_weights(self) -> Floats:
        return self._estimate.term_weights(self._design)


def error_kind(fit: Fit) -> str | None:
    """`interval_kind` as the reader of a table wants it: by what the errors assume."""
    analytic = "robust" if fit.traits.robust else "classical"
    names = {"analytic": analytic, "posterior": "robust", "robust": "robust (HC3)"}
    return fit.interval_kind and names.get(fit.interval_kind, fit.interval_kind)
