"""Repetitions that chance would not give."""
