"""The loops of the table model; docs/cell-mixture-model.md has their formulas."""
