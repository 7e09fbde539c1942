"""Cellwise outlier diagnostics in regression."""

from shooting.data.bundled import load_dataset
from shooting.data.reading import read_table
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.result import Fit

__all__ = ["Fit", "InputError", "fit", "load_dataset", "read_table"]
