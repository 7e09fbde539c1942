"""Cell mixture: the regression on top of the verdicts of `screening`."""
