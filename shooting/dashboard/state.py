"""What one visitor has chosen: data, model, corrections and the selected cell."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import streamlit as st

from shooting.dashboard.cache import fingerprint
from shooting.data.bundled import DATASETS, bundled_table
from shooting.data.corrections import Correction, corrected
from shooting.data.model import Model, ModelSpec, build_model
from shooting.data.table import Table

UPLOAD = "upload"
DEFAULT_DATA = next(iter(DATASETS))
DATA_KEY = "data"
"""The sidebar's choice of data: a bundled name or UPLOAD."""


@dataclass(frozen=True, eq=False)
class Source:
    """A table as it was read, a model of it and the visitor's corrections, oldest first."""

    table: Table
    spec: ModelSpec
    corrections: tuple[Correction, ...] = ()

    @cached_property
    def corrected_table(self) -> Table:
        return corrected(self.table, self.corrections)

    @cached_property
    def model(self) -> Model:
        return build_model(self.corrected_table, self.spec)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.model.X, self.model.y)

    @property
    def original(self) -> "Source":
        return self._uncorrected if self.corrections else self

    @cached_property
    def _uncorrected(self) -> "Source":
        return replace(self, corrections=())


@dataclass(frozen=True)
class Selection:
    row: int | None = None
    column: str | None = None


@dataclass
class _Visit:
    name: str = DEFAULT_DATA
    requested: str | None = None
    sources: dict[str, Source] = field(default_factory=dict)
    selections: dict[str, Selection] = field(default_factory=dict)


def _visit() -> _Visit:
    return st.session_state.setdefault("_visit", _Visit())


@cache
def _bundled(name: str) -> Source:
    return Source(bundled_table(name), DATASETS[name].preset)


def data_name() -> str:
    """A bundled data set's name, or UPLOAD."""
    return _visit().name


def source() -> Source | None:
    """The data in use; None if the visitor chose their own and has not uploaded any."""
    visit = _visit()
    if visit.name in visit.sources:
        return visit.sources[visit.name]
    return None if visit.name == UPLOAD else _bundled(visit.name)


def use_upload(table: Table, spec: ModelSpec) -> None:
    """Analyse a new table. Raises InputError, and changes nothing, if the model is not valid."""
    _store(UPLOAD, Source(table, spec))
    _visit().selections.pop(UPLOAD, None)
    use_data(UPLOAD)


def use_data(name: str) -> None:
    """Switch to a bundled data set or back to the upload. The sidebar follows on the next run."""
    visit = _visit()
    visit.name = visit.requested = name


def use_spec(spec: ModelSpec) -> None:
    """Change the model of the data in use. Raises InputError, and changes nothing, if not valid."""
    current = source()
    if current is not None and spec != current.spec:
        _store(data_name(), replace(current, spec=spec))


def use_corrections(corrections: tuple[Correction, ...]) -> None:
    """Replace the list of corrections. Raises InputError, and changes nothing, if not valid."""
    current = source()
    if current is not None and corrections != current.corrections:
        _store(data_name(), replace(current, corrections=corrections))


def _store(name: str, new: Source) -> None:
    _ = new.model  # Fails before anything is changed.
    _visit().sources[name] = new


def selection() -> Selection:
    """The selected cell of the data in use. Its column is a term of the model."""
    return _visit().selections.get(data_name(), Selection())


def select(row: int, column: str | None = None) -> None:
    _visit().selections[data_name()] = Selection(row, column)


def push_choice_of_data() -> None:
    """Before the sidebar's widget is drawn: hand it a choice that a page has made."""
    visit = _visit()
    if visit.requested is not None:
        st.session_state[DATA_KEY], visit.requested = visit.requested, None


def pull_choice_of_data(name: str) -> None:
    _visit().name = name
