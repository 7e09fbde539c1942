"""The paper's three data sets, with its models as presets, and a series without a response."""

import io
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from shooting.data.modelling.model import Model, ModelSpec, build_model
from shooting.data.table import Reading, Table
from shooting.errors import InputError
from shooting.locations import APP_FOLDER
from shooting.wording import named, quoted

_CATALOGUE_FORMAT = 1
_FOLDER = APP_FOLDER / "datasets"


@dataclass(frozen=True)
class Dataset:
    title: str
    summary: str
    origin: str
    notes: tuple[str, ...]
    descriptions: Mapping[str, str]
    preset: ModelSpec


def _read_catalogue() -> dict[str, Dataset]:
    catalogue = tomllib.loads((_FOLDER / "catalogue.toml").read_text(encoding="utf-8"))
    if catalogue.pop("format") != _CATALOGUE_FORMAT:
        raise InputError("The bundled data belong to another version; install shooting again.")
    return {
        name: Dataset(
            title=entry["title"],
            summary=entry["summary"],
            origin=entry["origin"],
            notes=tuple(entry.get("notes", ())),
            descriptions=entry["columns"],
            preset=ModelSpec.from_text(entry["model"], entry["columns"]),
        )
        for name, entry in catalogue.items()
    }


DATASETS = _read_catalogue()


def bundled_table(name: str) -> Table:
    """All columns of a bundled data set, with rows numbered from 1 as in the paper."""
    if name not in DATASETS:
        raise InputError(
            f"There is no bundled data set {quoted(name)}; choose from {named(list(DATASETS))}."
        )
    dataset = DATASETS[name]
    content = (_FOLDER / f"{name}.csv").read_bytes()
    # "None" is a level of Cars93's AirBags, which pandas would take for missing.
    frame = pd.read_csv(io.BytesIO(content), keep_default_na=False, na_values=["", "NA"])
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="row")
    return Table(
        frame,
        dataset.title,
        notes=dataset.notes,
        descriptions=dataset.descriptions,
        origin=dataset.origin,
        content=content,
        reading=Reading(
            encoding="utf-8",
            separator=",",
            places={column: at for at, column in enumerate(frame)},
            delimited=True,
            first_row=0,
        ),
    )


def bundled_name(table: Table) -> str | None:
    known = {(dataset.title, dataset.origin): name for name, dataset in DATASETS.items()}
    return known.get((table.name, table.origin))


def bundled_model(name: str) -> Model:
    """The paper's model, incomplete rows included."""
    return build_model(bundled_table(name), DATASETS[name].preset)


def load_dataset(name: str) -> tuple[pd.DataFrame, pd.Series]:
    """Load one of the paper's data sets, with the paper's model.

    Parameters
    ----------
    name : str
        "cars93", "auto" or "boston".

    Returns
    -------
    X : DataFrame
        The predictors of the complete rows, indexed by their labels.
    y : Series
        The response of the same rows.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> X.shape, y.name
    ((74, 8), 'price')
    """
    model = bundled_model(name)
    complete = model.X.notna().all(axis="columns") & model.y.notna()
    labels = pd.Index(model.labels[complete])
    return model.X[complete].set_axis(labels), model.y[complete].set_axis(labels)
