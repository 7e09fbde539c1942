"""The loops of the table model; docs/cell-mixture.md has their formulas."""
