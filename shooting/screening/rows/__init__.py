"""The evidence of a cell's own row: a model of the rows, and the search for their wrong cells."""
