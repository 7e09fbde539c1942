"""From columns to the terms of a regression."""
