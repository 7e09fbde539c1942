"""Which cells of a table are wrong. It knows no response; see docs/cell-mixture-model.md."""
