"""Tables, the models built from their columns, and the bundled data sets."""
