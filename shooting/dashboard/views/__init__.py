"""The views of fits: maps, coefficients and single rows."""
