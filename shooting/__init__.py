"""Cellwise outlier diagnostics in regression."""

from shooting.data.bundled import load_dataset
from shooting.data.reading import read_table
from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.imputation import impute
from shooting.estimators.result import Fit
from shooting.loading import load_model

__version__ = "0.1.0"
__all__ = ["Fit", "InputError", "fit", "impute", "load_dataset", "load_model", "read_table"]
