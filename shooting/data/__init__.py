"""Reading files, the bundled data sets, and building a model from a table's columns."""
