"""Decisions on cells and rows: typed, applied, and read back from files."""
