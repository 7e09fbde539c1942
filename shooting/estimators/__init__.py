"""`fit`, the registry of methods, and imputation on top of a fit."""
