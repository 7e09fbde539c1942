"""Cellwise outlier diagnostics in regression."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shooting.analysis.review.screener import load_cells
    from shooting.data.bundled import load_dataset
    from shooting.data.loading import load_model
    from shooting.data.reading.reader import read_table
    from shooting.errors import InputError
    from shooting.estimators.fitting import fit
    from shooting.estimators.imputation import impute
    from shooting.estimators.results.result import Fit
    from shooting.review.review import Review
    from shooting.screening.screen import screen

__version__ = "0.4.0"
__all__ = [
    "Fit",
    "InputError",
    "Review",
    "fit",
    "impute",
    "load_cells",
    "load_dataset",
    "load_model",
    "read_table",
    "screen",
]

# Each name is imported on first use, so that `shooting --help` waits for neither pandas nor Numba.
_MODULES = {
    "Fit": "estimators.results.result",
    "InputError": "errors",
    "Review": "review.review",
    "fit": "estimators.fitting",
    "impute": "estimators.imputation",
    "load_cells": "analysis.review.screener",
    "load_dataset": "data.bundled",
    "load_model": "data.loading",
    "read_table": "data.reading.reader",
    "screen": "screening.screen",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
