"""Cell mixture, this project's own method; docs/cell-mixture.md explains the model."""
