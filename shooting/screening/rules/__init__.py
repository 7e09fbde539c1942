"""Rules that a table keeps: found or stated, and never evaluated as code."""
