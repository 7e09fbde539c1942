"""Everything that an export is made from."""

from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import pandas as pd

from shooting.analysis import findings
from shooting.analysis.regression.predictions import Predictions
from shooting.analysis.regression.sensitivity import Sensitivity
from shooting.analysis.review import explanations
from shooting.analysis.review.items import Item
from shooting.analysis.review.queue import in_queue_order, queue_of
from shooting.analysis.review.screener import Screener
from shooting.analysis.review.suspects import ScreenedModel
from shooting.analysis.verdicts import Verdict, leading, verdicts_of
from shooting.data.deciding.decisions import CORRECT, EXCLUDE, KEEP, MISSING, decided, trusted_cells
from shooting.data.describing import earlier_sentence, guess_sentence
from shooting.data.modelling.model import Model, build_model
from shooting.data.modelling.new_rows import NewRows
from shooting.data.project import Choices, Project
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.estimators import fitting
from shooting.estimators.inputs.options import Options
from shooting.estimators.registry import find_method
from shooting.estimators.results.result import Fit
from shooting.export.review_tables import decision_log
from shooting.screening.cells import questions
from shooting.wording import counted, listed, quoted

SCREENING_METHOD = "cell-mixture"
"""The method that takes the verdicts on the whole table."""
_TUNING = {option.name for option in fields(Options)} - {"start", "trusted", "cells"}
_MOST_REORDERED = 200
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
    begun: Screener | None = None
    """The screening of the project, if others share it."""
    asked: tuple[Item, ...] | None = None
    """The questions of a review that is under way, which may be older than `queue`."""

    def __post_init__(self) -> None:
        """A degenerate fit counts as a failure, so that no view or export can show it."""
        if reasons := {name: fit._degeneracy for name, fit in self.fits.items() if fit._degeneracy}:
            fits = {name: fit for name, fit in self.fits.items() if name not in reasons}
            object.__setattr__(self, "fits", fits)
            object.__setattr__(self, "failures", {**self.failures, **reasons})

    @staticmethod
    def of(project: Project, path: str | None = None) -> "Analysis":
        """An analysis without fits."""
        table = decided(project.table, project.decisions)
        return Analysis(project, table, build_model(table, project.spec), path=path)

    @cached_property
    def trusted(self) -> tuple[tuple[int, str], ...]:
        """The cells of the model's variables that the user has kept or typed."""
        return self.model.terms_of(trusted_cells(self.project.decisions))

    @cached_property
    def screener(self) -> Screener:
        return self.begun or Screener.of(self.project)

    @property
    def verdict_options(self) -> dict[str, Any]:
        """The options by which cell mixture gets the verdicts on the whole table."""
        return self.screener.fit_options(self.trusted)

    @cached_property
    def screening(self) -> ScreenedModel:
        """The same verdicts, whichever model and methods were chosen."""
        any_fit = next((each for each in self.fits.values() if not each.traits.imputed), None)
        return ScreenedModel(self.table, self.model, self.screener.cells(), any_fit)

    @cached_property
    def queue(self) -> tuple[Item, ...]:
        return queue_of(self.screening, self.project.decisions)

    @property
    def notices(self) -> dict[int, str]:
        """The findings about whole columns, by their number."""
        found = enumerate(questions(self.screening.cells), 1)
        return {number: each.reason for number, each in found if not each.rows}

    @property
    def is_led_by_screening(self) -> bool:
        """The other methods need not wait for the whole table to be screened."""
        return bool(self.lead and self.lead.has_probabilities and self.screening_if_any)

    @property
    def lead_sentence(self) -> str:
        """What is flagged or found, and what to check first."""
        if not self.fits:
            return explanations.summary_sentence(self.screening, self.queue)
        first = (
            explanations.first_sentence(self.screening, self.queue)
            if self.is_led_by_screening
            else None
        )
        return findings.lead_sentence(self.verdicts, self.model.labels, first)

    def cells_to_check(self, most: int) -> pd.DataFrame:
        """Those of `findings.cells_to_check`; cell mixture's in the order of the queue."""
        if not self.is_led_by_screening:
            return findings.cells_to_check(self.verdicts, most)
        cells = findings.cells_to_check(self.verdicts, max(most, _MOST_REORDERED))
        return in_queue_order(cells, self.queue, self.screening).head(most).reset_index(drop=True)

    @cached_property
    def log(self) -> pd.DataFrame:
        return decision_log(self.project.table, self.model.spec.label, self.project.decisions)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """A refit by imputation repeats the flags of its method, so it has no verdict.

        Without a response there is the verdict of the screening, if it judges any number.
        """
        if self.model.response is None:
            verdict = Verdict(self.screening.cells)
            return [] if verdict.weights.empty else [verdict]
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
    def screening_if_any(self) -> ScreenedModel | None:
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
        return suspects[suspects["column"].isin(self.screening.modelled)]

    def sensitivity(self, fit: Fit) -> Sensitivity:
        rows = None if (suspects := self.open_suspects) is None else set(suspects["row"])
        return Sensitivity.of(self.project, self.model, fit, rows)

    def predictions(self, new: NewRows) -> Predictions:
        judge = next((each for each in self.fits.values() if each.cells is not None), None)
        if judge is None and SCREENING_METHOD not in self.failures:
            with suppress(InputError):
                judge = fitting.fit(
                    self.model.X, self.model.y, SCREENING_METHOD, **self.verdict_options
                )
        return Predictions(new, self.model, judge)

    @property
    def data_notes(self) -> list[str]:
        notes = [guess_sentence(self.model.spec), self.decisions_sentence]
        return list(
            filter(None, [*notes, earlier_sentence(self.project.earlier), *self.table.notes])
        )
