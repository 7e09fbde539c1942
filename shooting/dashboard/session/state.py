"""What one visitor has chosen: data, model, decisions and the selected cell."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import streamlit as st

from shooting.analysis.review.screener import validate
from shooting.data.bundled import DATASETS, bundled_table
from shooting.data.checks import Checks
from shooting.data.deciding.decisions import Decisions
from shooting.data.modelling.model import ModelSpec
from shooting.review.source import Source
from shooting.review.state import ReviewState

UPLOAD = "upload"
DEFAULT_DATA = next(iter(DATASETS))
DATA_KEY = "data"
"""The sidebar's choice of data: a bundled name or UPLOAD."""

_BYTES_PER_VISIT = 20_000
_BYTES_PER_ITEM = 1_000
_BYTES_PER_CELL_ASKED = 150
_BYTES_PER_CELL_LAID_OUT = 32
# What a session derives from the data in use, and what it holds of uploads beside them.
_DERIVED = ("_results", "_held_fits", "_screeners", "_applied")
_OF_UPLOADS = ("_refused_upload", "_left_behind", "_new_rows")


@dataclass(frozen=True)
class Selection:
    row: int | None = None
    column: str | None = None


@dataclass
class Visit:
    """All that a reload must not lose; the dictionaries go by the name of the data. No fits."""

    name: str = DEFAULT_DATA
    requested: str | None = None
    reviews: dict[str, ReviewState] = field(default_factory=dict)
    selections: dict[str, Selection] = field(default_factory=dict)
    places: dict[str, tuple[object, ...] | None] = field(default_factory=dict)
    """The key of the question on screen."""
    pinned: dict[str, Any] = field(default_factory=dict)
    """A project's options that the sidebar's widgets cannot hold."""
    changed: float = 0
    """When a table, a model or a decision last changed."""
    has_forgotten: bool = False
    """Whether some tab has forgotten the upload, and this one's session is yet to follow."""

    @property
    def sources(self) -> Mapping[str, Source]:
        return {name: review.source for name, review in list(self.reviews.items())}

    def _parts(self) -> tuple[dict[str, Any], ...]:
        return self.reviews, self.selections, self.places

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
        for asked in filter(None, [review.asked for review in list(self.reviews.values())]):
            sizes[id(asked.layout)] = _BYTES_PER_CELL_LAID_OUT * asked.layout.table.size
            sizes[id(asked.items)] = sum(
                _BYTES_PER_ITEM * len(item.findings) + _BYTES_PER_CELL_ASKED * len(item.cells)
                for item in asked.items
            )
        for source in self.sources.values():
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
    return None if own.name == UPLOAD and UPLOAD not in own.reviews else review().source


def review() -> ReviewState:
    """Of the data in use, if there are any."""
    own = visit()
    return own.reviews.get(own.name) or ReviewState(_bundled(own.name))


def decisions() -> Decisions:
    current = source()
    return () if current is None else current.decisions


def use_table(name: str, new: Source) -> None:
    """Analyse a new table. Raises InputError, and changes nothing, if a part of it is not valid."""
    validate(new.table, new.checks, new.earlier)
    new = new.validated()
    forget(name)
    visit().reviews[name], visit().changed = ReviewState(new), time.monotonic()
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


def use_review(new: ReviewState) -> None:
    own, old = visit(), review()
    if new.source is not old.source:
        own.changed = time.monotonic()
    own.reviews[own.name] = new


def use_spec(spec: ModelSpec) -> None:
    """Change the model of the data in use. Raises InputError, and changes nothing, if not valid."""
    current = source()
    if current is not None and (spec, spec.guessed) != (current.spec, current.spec.guessed):
        use_review(replace(review(), source=replace(current, spec=spec).validated()))


def use_checks(checks: Checks, spec: ModelSpec | None = None) -> None:
    """With any model that follows them. Raises InputError, and changes nothing, if not valid."""
    if (current := source()) is not None and checks != current.checks:
        validate(current.table, checks, current.earlier)
        new = replace(current, checks=checks, spec=spec or current.spec)
        use_review(replace(review(), source=new.validated()))


def use_decisions(decisions: Decisions) -> None:
    """Replace the decisions, as one step to undo. Raises InputError if the model refuses them."""
    if source() is not None:
        use_review(review().with_decisions(decisions))


def can_undo() -> bool:
    return source() is not None and bool(review().history or decisions())


def undo() -> None:
    if source() is not None:
        use_review(review().undone())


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
