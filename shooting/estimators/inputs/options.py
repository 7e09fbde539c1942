"""The tuning options of `fit`, checked once."""

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from shooting.errors import InputError
from shooting.screening.cells import Cells

LOSSES = ("biweight", "skipped-huber", "lqq")
ERRORS = ("classical", "robust")
DEFAULT_SEED = 0
DEFAULT_BREAKDOWN = 0.2  # Of S and of the shooting methods
MM_BREAKDOWN = 0.5
DEFAULT_EFFICIENCY = 0.95
DEFAULT_CUTOFF = 3.0  # c in equation 3 of the paper


@dataclass(frozen=True, eq=False)
class Options:
    """What the caller asked for; None leaves the choice to the method."""

    loss: str = "biweight"
    breakdown: float | None = None
    efficiency: float | None = None
    k: float | None = None
    cutoff: float | None = None
    order: str | Sequence[Hashable] = "columns"
    start: tuple[Any, float] | None = None
    penalty: float | None = None
    subsamples: int | None = None
    trusted: Collection[tuple[Hashable, Hashable]] | None = None
    cells: Cells | None = None
    shrink: bool = False
    errors: str = ERRORS[0]
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        if not isinstance(self.loss, str) or self.loss not in LOSSES:
            raise InputError(f"Unknown loss {self.loss!r}; choose one of {', '.join(LOSSES)}.")
        if not isinstance(self.errors, str) or self.errors not in ERRORS:
            raise InputError(f"Unknown errors {self.errors!r}; choose {' or '.join(ERRORS)}.")
        _check_range("breakdown", self.breakdown, 0.01, 0.5)
        _check_range("efficiency", self.efficiency, 0.5, 0.999)
        _check_range("k", self.k, 0.1, 100)
        _check_range("cutoff", self.cutoff, 0.1, math.inf)
        _check_range("penalty", self.penalty, 0, math.inf)
        if isinstance(self.order, str) and self.order not in ("columns", "random"):
            raise InputError(
                f"Unknown order {self.order!r}; use 'columns', 'random' or a list of predictors."
            )
        if self.subsamples is not None and not isinstance(self.subsamples, Integral):
            raise InputError(f"subsamples must be a whole number, not {self.subsamples!r}.")
        _check_range("subsamples", self.subsamples, 1, 100_000)
        if self.shrink not in (True, False):
            raise InputError(f"shrink must be True or False, not {self.shrink!r}.")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number from 0 up, not {self.seed!r}.")


def _check_range(name: str, value: float | None, low: float, high: float) -> None:
    if value is None or (isinstance(value, Real) and low <= float(value) <= high):
        return
    span = f"from {low:g} up" if math.isinf(high) else f"between {low:g} and {high:g}"
    raise InputError(f"The option {name} must be a number {span}, not {value!r}.")
