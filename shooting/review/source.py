"""A table with all that has been chosen and decided for it, and what follows from that."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from shooting.data.bundled import bundled_name
from shooting.data.checks import Checks
from shooting.data.deciding.decisions import Decisions, decided, in_force, trusted_cells
from shooting.data.modelling.model import Model, ModelSpec, build_model, check_values, row_labels
from shooting.data.project import Choices, Earlier, Project
from shooting.data.stacking import parts_of
from shooting.data.table import Table
from shooting.errors import InputError

_BYTES_PER_DECISION = 200


class Screened(NamedTuple):
    """All that the verdicts depend on. The model is not among it."""

    table: Table
    decisions: Decisions
    checks: Checks
    earlier: tuple[Earlier, ...]


@dataclass(frozen=True, eq=False)
class Source:
    """A table as it was read, a model of it and the decisions in force, oldest first."""

    table: Table
    spec: ModelSpec
    decisions: Decisions = ()
    _undecided: "Source | None" = None
    checks: Checks = field(default_factory=Checks)
    earlier: tuple[Earlier, ...] = ()
    waiting_spec: ModelSpec | None = None
    """An earlier file's model, for which this one has too few rows."""

    @classmethod
    def of(cls, project: Project) -> "Source":
        parts = project.table, project.spec, project.decisions
        return cls(*parts, checks=project.checks, earlier=project.earlier).validated()

    def validated(self) -> "Source":
        """After any change but of the decisions. Raises InputError if there can be no model."""
        new = replace(self, decisions=(), _undecided=None)
        if self.decisions:
            new = replace(new, decisions=in_force(self.decisions), _undecided=new)
        _ = new.model
        return new

    @property
    def screened(self) -> Screened:
        return Screened(self.table, self.decisions, self.checks, self.earlier)

    @property
    def history(self) -> tuple[Earlier, ...]:
        return self.project(Choices()).history

    @property
    def wanted_spec(self) -> ModelSpec:
        """The model, once there are rows enough."""
        return self.spec if self.spec.response else self.waiting_spec or self.spec

    @property
    def is_public(self) -> bool:
        """Whether other visitors may share its results."""
        return bundled_name(self.table) is not None and not self.earlier

    @cached_property
    def decided_table(self) -> Table:
        return decided(self.table, self.decisions)

    @cached_property
    def model(self) -> Model:
        return build_model(self.decided_table, self.spec)

    @cached_property
    def trusted(self) -> tuple[tuple[int, str], ...]:
        return self.model.terms_of(trusted_cells(self.decisions))

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.model.X, self.model.response)

    @cached_property
    def labels(self) -> pd.Series:
        """Of all rows, the excluded ones too."""
        if self._undecided is not None:
            return self._undecided.labels
        return row_labels(self.table.frame, self.spec.label)

    @cached_property
    def _frame_bytes(self) -> int:
        return int(self.table.frame.memory_usage(deep=True).sum())

    def sizes(self) -> dict[int, int]:
        """About how many bytes its parts hold, by their identity, since tabs may share them."""
        undecided = self._undecided or self
        frame = undecided._frame_bytes
        # Each model is about as large as the table.
        return {
            id(self.table): len(self.table.content) + frame,
            id(undecided): frame,
            id(self): frame + _BYTES_PER_DECISION * len(self.decisions),
        } | {
            id(table): len(table.content) + int(table.frame.memory_usage().sum())
            for table in (*(each.table for each in self.earlier), *parts_of(self.table))
        }

    @property
    def original(self) -> "Source":
        """Without the decisions, unless the model needs them, as log(x) needs its zeros gone."""
        try:
            _ = (self._undecided or self).model
        except InputError:
            return self
        return self._undecided or self

    def with_decisions(self, decisions: Decisions) -> "Source":
        """Raises InputError if the model cannot take them."""
        undecided = self._undecided or self
        new = replace(self, decisions=in_force(decisions), _undecided=undecided)
        check_values(new.decided_table, self.spec)
        return new if decisions else undecided

    def project(self, choices: Choices) -> Project:
        return Project(self.table, self.spec, self.decisions, choices, self.checks, self.earlier)


def fingerprint(X: pd.DataFrame, y: pd.Series | None) -> str:
    """A digest of everything that a fit depends on: values, names, rows, levels, interactions."""
    digest = hashlib.sha256(repr(X.attrs).encode())
    response = [] if y is None else [(y.name, y)]
    for name, column in [*X.items(), *response, ("row", X.index.to_series())]:
        factor = isinstance(column.dtype, pd.CategoricalDtype)
        digest.update(repr((name, factor and list(column.cat.categories))).encode())
        digest.update(pd.util.hash_pandas_object(column, index=False).to_numpy().tobytes())
    return digest.hexdigest()
