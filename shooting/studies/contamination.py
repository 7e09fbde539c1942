"""Kinds of error, and how they are put into a sample."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from shooting.errors import InputError
from shooting.estimators.results.estimate import Floats
from shooting.studies.checks import check_between
from shooting.studies.samples import Sample, Seed

Mask = NDArray[np.bool_]
Placement = Literal["cells", "rows", "pairs", "responses"]


@dataclass(frozen=True, eq=False)
class _Cells:
    """The true cells, their units and standard normal noise for each of them."""

    values: Floats
    centre: Floats
    spread: Floats
    noise: Floats
    rng: Generator

    def at(self, standardized: Floats) -> Floats:
        return self.centre + self.spread * standardized

    def coin(self) -> Floats:
        return self.rng.choice([-1.0, 1.0], self.values.shape)


def _dense(cells: _Cells, size: float) -> Floats:
    return cells.at(size + cells.noise)


def _scattered(cells: _Cells, size: float) -> Floats:
    return cells.at(size * cells.noise)


def _wide(cells: _Cells, size: float) -> Floats:
    return cells.at(size * (1 + cells.noise / 5))


def _mild(cells: _Cells, size: float) -> Floats:
    return cells.at(cells.coin() * (size + 0.3 * cells.noise))


def _in_range(cells: _Cells, size: float) -> Floats:
    other_side = np.where(cells.values > cells.centre, -1.0, 1.0)
    return cells.at(other_side * (size + 0.2 * cells.noise))


def _unit_slip(cells: _Cells, size: float) -> Floats:
    return cells.values * size


def _decimal_point(cells: _Cells, size: float) -> Floats:
    return cells.values * size ** cells.coin()


def _swapped(cells: _Cells, _size: float) -> Floats:
    # Columns pair off as (1, 2), (3, 4), ...; an odd last one is its own partner.
    p = cells.values.shape[1]
    return cells.values[:, np.minimum(np.arange(p) ^ 1, p - 1)]


def _unchanged(cells: _Cells, _size: float) -> Floats:
    return cells.values


@dataclass(frozen=True)
class ErrorKind:
    """Where errors fall and what they look like; `size` is the default, the paper's if it has one.

    With `follows_model` the response moves along, so the cells are extreme and yet correct.
    """

    label: str
    description: str
    placement: Placement
    size: float
    draw: Callable[[_Cells, float], Floats]
    follows_model: bool = False


# fmt: off
ERROR_KINDS = {
    "dense": ErrorKind(
        "Dense cluster", "Cells are replaced by N(size, 1).", "cells", 50, _dense),
    "scattered": ErrorKind(
        "Scattered", "Cells are replaced by N(0, size²).", "cells", 100, _scattered),
    "wide": ErrorKind(
        "Wide cluster", "Cells are replaced by N(size, (size/5)²).", "cells", 50, _wide),
    "mild": ErrorKind(
        "Mild", "Cells are replaced by ±N(size, 0.3²).", "cells", 3, _mild),
    "in-range": ErrorKind(
        "In range", "Cells move to N(size, 0.2²) on the other side of the centre.",
        "cells", 1.5, _in_range),
    "unit-slip": ErrorKind(
        "Unit slip", "Cells are multiplied by the size.", "cells", 2.54, _unit_slip),
    "decimal-point": ErrorKind(
        "Moved decimal point", "Cells are multiplied or divided by the size.",
        "cells", 10, _decimal_point),
    "swapped": ErrorKind(
        "Swapped values", "Two neighbouring cells of a row change places.", "pairs", 1, _swapped),
    "rows-dense": ErrorKind(
        "Whole rows, dense", "Rows are replaced by N(size, Σ).", "rows", 50, _dense),
    "rows-scattered": ErrorKind(
        "Whole rows, scattered", "Rows are replaced by N(0, size²·Σ).", "rows", 100, _scattered),
    "rows-wide": ErrorKind(
        "Whole rows, wide", "Rows are replaced by N(size, (size/5)²·Σ).", "rows", 50, _wide),
    "responses": ErrorKind(
        "Wrong responses", "Responses are shifted by the size: vertical outliers.",
        "responses", 50, _unchanged),
    "good-leverage": ErrorKind(
        "Good leverage points", "Cells move to N(size, 1) and the response follows the model.",
        "cells", 10, _dense, follows_model=True),
}
# fmt: on


def error_kind(name: str) -> ErrorKind:
    """Look a kind of error up by name."""
    if name not in ERROR_KINDS:
        raise InputError(f"Unknown kind of error {name!r}; choose from {', '.join(ERROR_KINDS)}.")
    return ERROR_KINDS[name]


def contaminate(
    sample: Sample,
    kind: str,
    epsilon: float,
    seed: Seed = 0,
    size: float | None = None,
    *,
    whole_rows: bool = False,
) -> Sample:
    """Put errors into a copy of a sample.

    Parameters
    ----------
    sample : Sample
        As `Design.draw` gives it.
    kind : str
        In cells: "dense", "scattered", "wide", "mild", "in-range", "unit-slip", "decimal-point",
        "swapped" or "good-leverage". Otherwise "rows-dense", "rows-scattered", "rows-wide" or
        "responses".
    epsilon : float
        The share of the cells, rows or responses to hit.
    seed : int or Generator, default 0
        With the same seed, a larger `epsilon` keeps the errors of a smaller one and adds to them.
    size : float, optional
        The size of the errors. Each kind has its own default.
    whole_rows : bool, default False
        Pack errors that would fall in single cells into as few rows as can hold them.

    Returns
    -------
    Sample
        `X` and `y` with the errors, and `wrong` and `wrong_response` to say where they are.

    Examples
    --------
    >>> from shooting import studies
    >>> sample = studies.contaminate(studies.Design(n=100, p=4).draw(), "dense", 0.05)
    >>> int(sample.wrong.sum().sum())
    20
    """
    errors = error_kind(kind)
    size = errors.size if size is None else size
    check_between("share of errors", epsilon, 0, 1)
    check_between("size of the errors", size, 1e-6, math.inf)
    # A stream of its own, so that the seed which drew the sample can be used again here.
    rng = np.random.default_rng(np.random.default_rng(seed).integers(2**63, size=4))
    if errors.placement == "responses":
        hit = _choose(np.isfinite(sample.y.to_numpy()), epsilon, rng)
        shifted = sample.y + hit * size * sample.response_unit
        return replace(sample, y=shifted, wrong_response=sample.wrong_response | hit)

    columns = sample.centre.index
    if columns.empty:
        raise InputError("Errors need a numeric predictor with more than two values; add one.")
    values = sample.X[columns].to_numpy(dtype=float)
    hit = _place("rows" if whole_rows else errors.placement, np.isfinite(values), epsilon, rng)
    noise = _noise(sample, errors.placement, rng)
    cells = _Cells(values, sample.centre.to_numpy(), sample.spread.to_numpy(), noise, rng)
    spoiled = np.where(hit, errors.draw(cells, size), values)
    # A zero times ten, or a swap of equal values, is no error.
    hit &= spoiled != values

    X = _with_columns(sample.X, columns, spoiled)
    if errors.follows_model:
        if sample.slopes is None:
            raise InputError("Good leverage points follow the model, so give the sample slopes.")
        slopes = sample.slopes.reindex(columns, fill_value=0.0).to_numpy()
        moved = np.subtract(spoiled, values, out=np.zeros_like(values), where=hit)
        true_X = sample.true_X.where(X == sample.X, X)
        return replace(sample, X=X, y=sample.y + moved @ slopes, true_X=true_X)
    wrong = _with_columns(sample.wrong, columns, sample.wrong[columns].to_numpy() | hit)
    return replace(sample, X=X, wrong=wrong)


def share_of_rows_hit(epsilon: float, p: int) -> float:
    """The chance that a row of p cells holds an error, if each does with chance `epsilon`."""
    return 1 - (1 - epsilon) ** p


def _with_columns(frame: pd.DataFrame, columns: pd.Index, values: NDArray) -> pd.DataFrame:
    """Assigning the columns would store each apart, which slows every later fit."""
    changed = pd.DataFrame(values, frame.index, columns)
    if columns.equals(frame.columns):
        return changed
    return pd.concat([changed, frame.drop(columns=columns)], axis=1)[frame.columns]


def _noise(sample: Sample, placement: Placement, rng: Generator) -> Floats:
    n, p = len(sample.X), len(sample.centre)
    if placement != "rows":
        return rng.standard_normal((n, p))
    # Cholesky's factor is unique, so a seed gives the same rows on every machine.
    factor = np.linalg.cholesky(sample.correlation + 1e-10 * np.eye(p))
    return rng.standard_normal((n, p)) @ factor.T


def _place(placement: Placement, present: Mask, epsilon: float, rng: Generator) -> Mask:
    if placement == "rows":
        return _choose(np.any(present, axis=1, keepdims=True), epsilon, rng) & present
    if placement == "pairs":
        paired = present.shape[1] // 2 * 2
        both = present[:, :paired:2] & present[:, 1:paired:2]
        share = min(1.0, epsilon * present.sum() / max(2 * both.sum(), 1))
        hit = np.zeros_like(present)
        hit[:, :paired] = _choose(both, share, rng).repeat(2, axis=1)
        return hit
    return _choose(present, epsilon, rng)


def _choose(eligible: Mask, share: float, rng: Generator) -> Mask:
    """Exactly that share of the eligible places, rounded, each as likely as any other."""
    places = rng.permutation(np.flatnonzero(eligible))
    chosen = np.zeros(eligible.size, dtype=bool)
    chosen[places[: round(share * len(places))]] = True
    return chosen.reshape(eligible.shape)
