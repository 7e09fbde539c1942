"""What one visitor has chosen: data, model, decisions and the selected cell."""

import time
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from shooting.analysis.items import Item
from shooting.analysis.screener import validate
from shooting.dashboard.cache import fingerprint
from shooting.data.bundled import DATASETS, bundled_name, bundled_table
from shooting.data.checks import Checks
from shooting.data.decisions import Decisions, decided, in_force, trusted_cells
from shooting.data.model import Model, ModelSpec, build_model, check_values, row_labels
from shooting.data.project import Choices, Earlier, Project
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.screening.layout.layout import Layout

UPLOAD = "upload"
DEFAULT_DATA = next(iter(DATASETS))
DATA_KEY = "data"
"""The sidebar's choice of data: a bundled name or UPLOAD."""

_MOST_UNDO_STEPS = 500
_BYTES_PER_VISIT = 20_000
_BYTES_PER_ITEM = 1_000
_BYTES_PER_CELL_ASKED = 150
_BYTES_PER_CELL_LAID_OUT = 32
_BYTES_PER_DECISION = 200
# What a session derives from the data in use, and what it holds of uploads beside them.
_DERIVED = ("_results", "_held_fits", "_screeners", "_applied")
_OF_UPLOADS = ("_refused_upload", "_left_behind", "_new_rows")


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

    @property
    def screened(self) -> Screened:
        return Screened(self.table, self.decisions, self.checks, self.earlier)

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
            for table, _ in self.earlier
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


@dataclass(frozen=True)
class Selection:
    row: int | None = None
    column: str | None = None


@dataclass(frozen=True, eq=False)
class Review:
    """The queue, and what goes with it, from the last time that the table was `checked`."""

    checked: Screened
    spec: ModelSpec
    layout: Layout
    coverage: pd.DataFrame
    identifying: list[str]
    items: tuple[Item, ...]
    notices: list[str]
    warnings: list[str]
    current: tuple[object, ...] | None = None
    """The key of the item on screen."""


@dataclass
class Visit:
    """All that a reload must not lose; the dictionaries go by the name of the data. No fits."""

    name: str = DEFAULT_DATA
    requested: str | None = None
    sources: dict[str, Source] = field(default_factory=dict)
    selections: dict[str, Selection] = field(default_factory=dict)
    histories: dict[str, tuple[Decisions, ...]] = field(default_factory=dict)
    reviews: dict[str, Review] = field(default_factory=dict)
    pinned: dict[str, Any] = field(default_factory=dict)
    """A project's options that the sidebar's widgets cannot hold."""
    changed: float = 0
    """When a table, a model or a decision last changed."""
    has_forgotten: bool = False
    """Whether some tab has forgotten the upload, and this one's session is yet to follow."""

    def _parts(self) -> tuple[dict[str, Any], ...]:
        return self.sources, self.selections, self.histories, self.reviews

    def put(self, name: str, source: Source) -> None:
        self.sources[name], self.changed = source, time.monotonic()

    def drop(self, name: str) -> None:
        for part in self._parts():
            part.pop(name, None)

    def take(self, name: str, other: "Visit") -> None:
        """Copy another visit's work on these data."""
        for own, theirs in zip(self._parts(), other._parts(), strict=True):
            if (part := theirs.get(name)) is not None:
                own[name] = part
        self.changed = max(self.changed, other.changed)

    def sizes(self) -> dict[int, int]:
        sizes = {id(self): _BYTES_PER_VISIT}
        for review in list(self.reviews.values()):
            sizes[id(review.layout)] = _BYTES_PER_CELL_LAID_OUT * review.layout.table.size
            sizes[id(review.items)] = sum(
                _BYTES_PER_ITEM * len(item.findings) + _BYTES_PER_CELL_ASKED * len(item.cells)
                for item in review.items
            )
        for source in list(self.sources.values()):
            sizes |= source.sizes()
        return sizes


def visit() -> Visit:
    return st.session_state.setdefault("_visit", Visit())


def resume(earlier: Visit) -> None:
    """Go on with a copy of an earlier session's work."""
    parts: dict[str, Any] = {
        name: dict(part) for name, part in vars(earlier).items() if isinstance(part, dict)
    }
    st.session_state.update(_visit=Visit(**parts, changed=earlier.changed), _resumed=True)


def take_up(name: str, other: Visit) -> None:
    """Go on with another visit's work on these data, in place of this one's."""
    forget(name)
    visit().take(name, other)
    visit().changed = time.monotonic()
    use_data(name)


def notice_forgetting() -> None:
    own = visit()
    if own.has_forgotten:
        own.has_forgotten = False
        for key in *_DERIVED, *_OF_UPLOADS:
            st.session_state.pop(key, None)


@cache
def _bundled(name: str) -> Source:
    return Source(bundled_table(name), DATASETS[name].preset)


def data_name() -> str:
    """A bundled data set's name, or UPLOAD."""
    return visit().name


def source() -> Source | None:
    """The data in use; None if the visitor chose their own and has not uploaded any."""
    own = visit()
    if own.name in own.sources:
        return own.sources[own.name]
    return None if own.name == UPLOAD else _bundled(own.name)


def decisions() -> Decisions:
    current = source()
    return () if current is None else current.decisions


def use_table(name: str, new: Source) -> None:
    """Analyse a new table. Raises InputError, and changes nothing, if a part of it is not valid."""
    validate(new.table, new.checks, new.earlier)
    new = _checked(new)
    forget(name)
    visit().put(name, new)
    use_data(name)


def forget(name: str) -> None:
    """Drop an upload, or the work on a bundled data set, with its fits."""
    visit().drop(name)
    for key in _DERIVED:
        st.session_state.pop(key, None)


def use_data(name: str) -> None:
    """Switch to a bundled data set or back to the upload. The sidebar follows on the next run."""
    own = visit()
    own.name = own.requested = name


def use_spec(spec: ModelSpec) -> None:
    """Change the model of the data in use. Raises InputError, and changes nothing, if not valid."""
    current = source()
    if current is not None and (spec, spec.guessed) != (current.spec, current.spec.guessed):
        visit().put(data_name(), _checked(replace(current, spec=spec)))


def use_checks(checks: Checks) -> None:
    """Raises InputError, and changes nothing, if they do not fit the table."""
    if (current := source()) is not None and checks != current.checks:
        validate(current.table, checks, current.earlier)
        visit().put(data_name(), _checked(replace(current, checks=checks)))


def _checked(source: Source) -> Source:
    new = replace(source, decisions=(), _undecided=None)
    if source.decisions:
        new = replace(new, decisions=in_force(source.decisions), _undecided=new)
    _ = new.model
    return new


def use_decisions(decisions: Decisions) -> None:
    """Replace the decisions, as one step to undo. Raises InputError if the model refuses them."""
    current, own, name = source(), visit(), data_name()
    if current is not None and in_force(decisions) != current.decisions:
        own.put(name, current.with_decisions(decisions))
        own.histories[name] = (*_history(), current.decisions)[-_MOST_UNDO_STEPS:]


def _history() -> tuple[Decisions, ...]:
    return visit().histories.get(data_name(), ())


def can_undo() -> bool:
    return bool(_history() or decisions())


def undo() -> None:
    """Back by one step or, among decisions that came with a project, by one decision."""
    current, history = source(), _history()
    if current is not None:
        earlier = history[-1] if history else current.decisions[:-1]
        visit().put(data_name(), current.with_decisions(earlier))
        visit().histories[data_name()] = history[:-1]


def selection() -> Selection:
    """The selected cell of the data in use. Its column is one of the table or of the model."""
    return visit().selections.get(data_name(), Selection())


def select(row: int, column: str | None = None) -> None:
    visit().selections[data_name()] = Selection(row, column)


def push_choice_of_data() -> None:
    """Before the sidebar's widget is drawn: hand it a choice that a page has made."""
    own = visit()
    if own.requested is not None:
        st.session_state[DATA_KEY], own.requested = own.requested, None


def pull_choice_of_data(name: str) -> None:
    visit().name = name
