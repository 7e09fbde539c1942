"""The corrected file: the user's own table with their decisions, and nothing else."""
