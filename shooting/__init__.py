"""Cellwise outlier diagnostics in regression."""

from shooting.analysis.screener import load_cells
from shooting.data.bundled import load_dataset
from shooting.data.loading import load_model
from shooting.data.reading.reader import read_table
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.imputation import impute
from shooting.estimators.results.result import Fit
from shooting.screening.screen import screen

__version__ = "0.1.0"
__all__ = [
    "Fit",
    "InputError",
    "fit",
    "impute",
    "load_cells",
    "load_dataset",
    "load_model",
    "read_table",
    "screen",
]
