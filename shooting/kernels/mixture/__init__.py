"""The Gibbs sampler of the cell-mixture method; docs/cell-mixture.md explains the model."""
