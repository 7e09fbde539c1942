"""From a table's screening to the questions of a review, and their sentences."""
