"""One module per method, the result type and `fit`."""
