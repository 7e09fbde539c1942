"""Where a review stands. A notebook, the dashboard and the command line each hold one of these."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

import pandas as pd

from shooting.analysis.review.items import Item, Places, by_place
from shooting.analysis.review.screener import Screener
from shooting.data.deciding.decisions import Decision, Decisions, in_force
from shooting.data.modelling.model import ModelSpec
from shooting.data.project import Choices, Project
from shooting.export.analysis import Analysis
from shooting.review.source import Screened, Source
from shooting.screening.cells import inquiry_of
from shooting.screening.layout.layout import Layout

_MOST_UNDO_STEPS = 500


@dataclass(frozen=True, eq=False)
class Asked:
    """The questions from the last time that the table was `checked`, and what goes with them.

    They have the numbers of that screening's findings, however many are decided since.
    """

    checked: Screened
    spec: ModelSpec
    layout: Layout
    coverage: pd.DataFrame
    items: tuple[Item, ...]
    notices: list[str]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class ReviewState:
    """Each step gives a new state, or raises InputError. So a refusal changes nothing."""

    source: Source
    history: tuple[Decisions, ...] = ()
    asked: Asked | None = None

    @classmethod
    def of(cls, project: Project) -> "ReviewState":
        return cls(Source.of(project))

    @property
    def made(self) -> Places:
        return by_place(self.source.decisions)

    def deciding(self, decisions: Iterable[Decision]) -> "ReviewState":
        return self.with_decisions((*self.source.decisions, *decisions))

    def with_decisions(self, decisions: Decisions) -> "ReviewState":
        """In place of the present ones, as one step to undo."""
        if in_force(decisions) == self.source.decisions:
            return self
        history = (*self.history, self.source.decisions)[-_MOST_UNDO_STEPS:]
        return replace(self, source=self.source.with_decisions(decisions), history=history)

    def undone(self) -> "ReviewState":
        """Back by one step or, among decisions that came with a project, by one decision."""
        earlier = self.history[-1] if self.history else self.source.decisions[:-1]
        return replace(self, source=self.source.with_decisions(earlier), history=self.history[:-1])

    def analysis(
        self,
        choices: Choices | None = None,
        screener: Screener | None = None,
        path: str | None = None,
    ) -> Analysis:
        """Without fits. Its review workbook has the questions as they were asked."""
        source, asked = self.source, self.asked
        is_valid = asked is not None and asked.checked.checks == source.checks
        return Analysis(
            source.project(choices or Choices()),
            source.decided_table,
            source.model,
            path=None if path == "-" else path,
            begun=screener,
            asked=asked.items if asked and is_valid else None,
        )

    def checked(self, found: Analysis) -> "ReviewState":
        """With this analysis's questions, after the decided ones, which count as progress."""
        made, screening, project = by_place(found.project.decisions), found.screening, found.project
        fresh = [item for item in found.queue if not item.is_decided(made)]
        # One that an undo opens again must not share its number with a new one.
        spare = count(1 + screening.cells.findings()["finding"].nunique())
        done = (item for item in (self.asked.items if self.asked else ()) if item.is_decided(made))
        asked = Asked(
            Screened(project.table, project.decisions, project.checks, project.earlier),
            project.spec,
            inquiry_of(screening.cells).layout,
            screening.checked,
            (*(replace(item, number=next(spare)) for item in done), *fresh),
            screening.notices,
            screening.warnings,
        )
        return replace(self, asked=asked)
