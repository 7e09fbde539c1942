"""Which cells of a table are wrong. It knows no response; docs/cell-mixture.md has the formulas."""
