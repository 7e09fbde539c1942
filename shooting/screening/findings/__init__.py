"""The questions to put to a table's owner, each with its cells and its reason."""
