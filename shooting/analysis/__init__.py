"""What fits and verdicts mean: findings, disputes, diagnostics, and their sentences."""
