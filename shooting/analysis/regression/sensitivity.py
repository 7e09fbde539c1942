"""Do the suspects matter? One method on the file as it came, as decided, and without suspects."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shooting.analysis.regression.coefficients import SIGNIFICANT_BELOW
from shooting.data.modelling.model import Model, build_model
from shooting.data.project import Project
from shooting.errors import InputError
from shooting.estimators import fitting
from shooting.estimators.imputation import impute
from shooting.estimators.results.result import Fit
from shooting.number_text import number, p_value
from shooting.wording import listed, named, quoted

AS_IT_CAME, DECIDED, LEFT_OUT = "As it came", "After the decisions", "Suspects left out"
_NO_SHIFT, _SLIGHT = 1e-9, 0.5  # Standard errors


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`versions` holds a fit by each title, or the reason why there is none."""

    fit: Fit
    versions: dict[str, Fit | str]
    decisions: int
    rows_left_out: int

    @classmethod
    def of(cls, project: Project, model: Model, fit: Fit, rows: set[int] | None) -> "Sensitivity":
        """`fit` is of the decided `model`. Its `rows` hold open suspects; None is unscreened."""
        versions: dict[str, Fit | str] = dict.fromkeys([AS_IT_CAME, DECIDED, LEFT_OUT], fit)
        if project.decisions:
            try:
                original = build_model(project.table, project.spec)
                versions[AS_IT_CAME] = _refit(fit, original, (), "trusted", "cells")
            except InputError as error:
                versions[AS_IT_CAME] = str(error)
        if rows is None:
            versions[LEFT_OUT] = "This table cannot be screened."
        elif rows:
            try:
                versions[LEFT_OUT] = _refit(fit, model, rows)
            except InputError as error:
                versions[LEFT_OUT] = str(error)
        return cls(fit, versions, len(project.decisions), len(rows or ()))

    @cached_property
    def fits(self) -> dict[str, Fit]:
        return {title: fit for title, fit in self.versions.items() if isinstance(fit, Fit)}

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Terms × versions, without a level that is compared with another reference there."""
        columns = {t: fit.params.drop(self._rebased(fit)) for t, fit in self.fits.items()}
        return pd.concat(columns, axis="columns", sort=False)

    @cached_property
    def pvalues(self) -> pd.DataFrame:
        columns = {title: fit.pvalues for title, fit in self.fits.items()}
        return (
            pd.DataFrame(columns, self.estimates.index).astype(float).where(self.estimates.notna())
        )

    @cached_property
    def changes(self) -> pd.DataFrame:
        """Slopes × whether the `sign` and the `significance` differ between the versions."""
        slopes, p = self.estimates.iloc[1:], self.pvalues.iloc[1:]
        return pd.DataFrame(
            {
                "sign": (slopes > 0).any(axis=1) & (slopes < 0).any(axis=1),
                "significance": (p < SIGNIFICANT_BELOW).any(axis=1)
                & (p >= SIGNIFICANT_BELOW).any(axis=1),
            }
        )

    @cached_property
    def shifts(self) -> pd.Series:
        """How far each slope moves: in its smallest standard error, or else standardized."""
        slopes, design = self.estimates.iloc[1:], self.fit._design
        spreads = pd.Series(design.response_spread / design.spreads, design.names)
        units = self._errors.min(axis=1) if self._is_tested else spreads
        return ((slopes.max(axis=1) - slopes.min(axis=1)) / units.reindex(slopes.index)).fillna(0)

    @cached_property
    def _errors(self) -> pd.DataFrame:
        columns = {title: fit.bse for title, fit in self.fits.items()}
        return pd.DataFrame(columns, self.estimates.index).astype(float).replace(0, np.nan)

    @property
    def _is_tested(self) -> bool:
        return bool(self._errors.notna().any(axis=None))

    @property
    def headline(self) -> str:
        if len(self.fits) < len(self.versions) and len(set(self.fits.values())) == 1:
            return f"{self.fit.label} fits only one version of the data, so none can be compared."
        if not (self.decisions or self.rows_left_out):
            return "No cell of the model is suspect or decided, so no slope changes."
        return f"For {self.fit.label}, {self._largest_shift}. {self._conclusions}."

    @property
    def _largest_shift(self) -> str:
        term = self.shifts.idxmax()
        if self.shifts[term] < _NO_SHIFT:
            return "no slope moves"
        own = self.estimates.loc[term]
        start, end = (
            f"{number(value, 3)} ({title.lower()})"
            for title, value in own[own.index.isin([own.idxmin(), own.idxmax()])].items()
        )
        size = f", or by {self.shifts[term]:.1f} standard errors" * self._is_tested
        return f"the slope of {quoted(term)} moves most: from {start} to {end}{size}"

    @property
    def _conclusions(self) -> str:
        changes, never = self.changes, (self.pvalues.iloc[1:].min(axis=1) >= SIGNIFICANT_BELOW)
        crosses = changes["significance"] & ~changes["sign"]
        groups = {
            "both sign and significance": changes["sign"] & changes["significance"],
            "sign": changes["sign"] & ~changes["significance"] & ~never,
            "significance": crosses & (self.shifts >= _SLIGHT),
            "significance, but by a slight move": crosses & (self.shifts < _SLIGHT),
            "sign without ever being significant": changes["sign"] & never,
        }
        parts = [
            f"{named(list(terms.index[terms]), 9)} change{'s' * int(terms.sum() == 1)} {what}"
            for what, terms in groups.items()
            if terms.any()
        ]
        return (
            "; ".join(parts) or f"No slope changes its sign{' or significance' * self._is_tested}"
        )

    @property
    def table(self) -> pd.DataFrame:
        """As text: a line per term and one for n, with a last column that names the changes."""
        text = self.estimates.map(number, na_action="ignore").fillna("").astype(str)
        text += self.pvalues.map(lambda p: "" if np.isnan(p) else f" ({p_value(p)})").astype(str)
        sizes = self.shifts[(self.shifts >= _SLIGHT) & self._is_tested].map("{:.1f} s.e.".format)
        text["Changes"] = pd.Series(
            {
                term: ", ".join(filter(None, [sizes.get(term), *line.index[line]]))
                for term, line in self.changes.iterrows()
            }
        )
        rows = pd.DataFrame(
            {title: f"{fit.n:,}" for title, fit in self.fits.items()}, ["Rows used"]
        )
        return pd.concat([text, rows]).fillna("")

    @property
    def caption(self) -> str:
        sentences = [
            f"Decisions: {self.decisions:,}.",
            f"Rows left out for an undecided suspect: {self.rows_left_out:,}.",
            f"A slope is significant if p < {SIGNIFICANT_BELOW}. A move is in the slope's smallest "
            f"standard error (s.e.), and slight below {_SLIGHT}."
            if self._is_tested
            else f"{self.fit.label} has no p-values, so only sizes and signs are compared.",
        ]
        if rebased := [title for title, fit in self.fits.items() if self._rebased(fit)]:
            sentences.append(
                f"{listed(rebased)}: a reference level is gone, so its factor is blank."
            )
        failures = {t: why for t, why in self.versions.items() if isinstance(why, str)}
        return " ".join([*sentences, *(f"{title}: {why}" for title, why in failures.items())])

    def _rebased(self, fit: Fit) -> list[Hashable]:
        own, wanted = fit._design.levels, self.fit._design.levels
        moved = {name for name in own.keys() & wanted.keys() if own[name][0] != wanted[name][0]}
        return [
            term.name
            for term in fit._design.terms
            if moved & {part.predictor for part in term.parts or (term,)}
        ]


def most_sensitive(fits: Collection[Fit]) -> Fit:
    """Least squares if it is there, as the others resist the suspects; or else one with errors."""
    return min(fits, key=lambda fit: (fit.traits.robust, fit.interval_kind is None))


def _refit(like: Fit, model: Model, without: Collection[int], *dropped: str) -> Fit:
    stays = ~model.X.index.isin(without)
    X = model.X[stays]
    # A misspelt level that sorts first must not become the reference of one version alone.
    for name, (reference, *_) in like._design.levels.items():
        levels = sorted(X[name].cat.categories, key=lambda level: level != reference)
        X[name] = X[name].cat.reorder_categories(levels)
    cluster = None if like.cluster is None or model.clusters is None else model.clusters[stays]
    options = {name: value for name, value in like.options.items() if name not in dropped}
    fit = fitting.fit(X, model.y[stays], like.traits.base, cluster=cluster, **options)
    if fit._degeneracy:
        raise InputError(fit._degeneracy)
    return impute(fit) if like.traits.imputed else fit
