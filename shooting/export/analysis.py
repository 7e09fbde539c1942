"""Everything that an export is made from."""

from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import pandas as pd

from shooting.analysis.predictions import Predictions
from shooting.analysis.sensitivity import Sensitivity
from shooting.analysis.suspects import Screening
from shooting.analysis.verdicts import Verdict, leading, verdicts_of
from shooting.data.decisions import CORRECT, EXCLUDE, KEEP, MISSING, decided, trusted_cells
from shooting.data.describing import guess_sentence
from shooting.data.model import Model, build_model
from shooting.data.new_rows import NewRows
from shooting.data.project import Choices, Project
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.estimators import fitting
from shooting.estimators.inputs.options import Options
from shooting.estimators.registry import find_method
from shooting.estimators.results.result import Fit
from shooting.export.review_tables import decision_log
from shooting.screening.screen import screen
from shooting.wording import counted, listed, quoted

SCREENING_METHOD = "cell-mixture"
"""The method whose verdicts on cells are the ones to review."""
_TUNING = {option.name for option in fields(Options)} - {"start", "trusted", "cells"}
_OUTCOMES = {
    CORRECT: ("cell", "corrected"),
    MISSING: ("cell", "marked missing"),
    KEEP: ("cell", "kept"),
    EXCLUDE: ("row", "excluded"),
}


def checked_choices(choices: Choices) -> Choices:
    """Refuse a method or an option that is not known, as a project file may name any."""
    for name in choices.tuning.keys() - _TUNING:
        raise InputError(f"The project has the unknown option {quoted(name)}; upgrade shooting.")
    Options(**choices.tuning)
    return replace(choices, methods=tuple(find_method(name).name for name in choices.methods))


@dataclass(frozen=True, eq=False)
class Analysis:
    """`table` and `model` hold the project's decisions; `failures` says why a method has no fit.

    `path` is where the snippet will look for the data, if not under the table's name.
    """

    project: Project
    table: Table
    model: Model
    fits: Mapping[str, Fit] = field(default_factory=dict)
    failures: Mapping[str, str] = field(default_factory=dict)
    path: str | None = None

    @staticmethod
    def of(project: Project, path: str | None = None) -> "Analysis":
        """An analysis without fits."""
        table = decided(project.table, project.decisions)
        path = None if path == "-" else path
        return Analysis(project, table, build_model(table, project.spec), path=path)

    @cached_property
    def trusted(self) -> tuple[tuple[int, str], ...]:
        """The cells of the model's variables that the user has kept or typed."""
        return self.model.terms_of(trusted_cells(self.project.decisions))

    @cached_property
    def screening(self) -> Screening:
        """The same verdicts on the cells, whichever methods were chosen."""
        found = next((each for each in self.fits.values() if each.cells is not None), None)
        model = self.model
        if found is None and model.response is not None and SCREENING_METHOD not in self.failures:
            # Too few rows for a line can still be screened.
            with suppress(InputError):
                found = fitting.fit(model.X, model.y, SCREENING_METHOD, trusted=self.trusted)
        if found is None or found.cells is None:
            return Screening(self.table, model, screen(model.variables, self.trusted))
        return Screening(self.table, model, found.cells, found)

    @cached_property
    def log(self) -> pd.DataFrame:
        return decision_log(self.project.table, self.model.spec.label, self.project.decisions)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """A refit by imputation repeats the flags of its method, so it has no verdict."""
        return verdicts_of(self.fits.values())

    @cached_property
    def lead(self) -> Verdict | None:
        """The cellwise verdict that cleans the data."""
        return leading(self.verdicts)

    @property
    def data_warnings(self) -> list[str]:
        return [*self.table.warnings, *self.model.warnings]

    def fit_warnings(self, among: Collection[Fit] | None = None) -> list[str]:
        """Each distinct warning of the fits, or of some, after all the methods that gave it."""
        givers: dict[str, list[Fit]] = {}
        for fit in self.fits.values():
            for warning in fit.warnings:
                givers.setdefault(warning, []).append(fit)
        return [
            f"{self._subject(fits)}: {warning}"
            for warning, fits in givers.items()
            if among is None or any(fit in among for fit in fits)
        ]

    def _subject(self, fits: list[Fit]) -> str:
        others = [fit.label for fit in self.fits.values() if fit not in fits]
        if len(fits) > 2 and len(others) < 2:
            return " but ".join(["Each method", *others])
        return listed([fit.label for fit in fits], most=len(fits))

    @property
    def decisions_sentence(self) -> str | None:
        return self.outcomes and f"The results follow your decisions: {self.outcomes}."

    @property
    def outcomes(self) -> str | None:
        """How the analysed table differs from the file."""
        counts = Counter(decision.action for decision in self.project.decisions)
        parts = [
            f"{counted(counts[action], noun)} {outcome}"
            for action, (noun, outcome) in _OUTCOMES.items()
            if counts[action]
        ]
        return listed(parts) if parts else None

    @cached_property
    def screening_if_any(self) -> Screening | None:
        """None for a table that can be fitted, but is too small or too wide to be screened."""
        with suppress(InputError):
            return self.screening
        return None

    @property
    def open_suspects(self) -> pd.DataFrame | None:
        """The undecided suspects in the model's columns."""
        if self.screening_if_any is None:
            return None
        suspects = self.screening.suspects
        return suspects[suspects["column"].isin([term.column for term in self.model.spec.terms])]

    def sensitivity(self, fit: Fit) -> Sensitivity:
        rows = None if (suspects := self.open_suspects) is None else set(suspects["row"])
        return Sensitivity.of(self.project, self.model, fit, rows)

    def predictions(self, new: NewRows) -> Predictions:
        return Predictions(new, self.model, self.screening.fit if self.screening_if_any else None)

    @property
    def data_notes(self) -> list[str]:
        notes = [guess_sentence(self.model.spec), self.decisions_sentence, *self.table.notes]
        return list(filter(None, notes))
