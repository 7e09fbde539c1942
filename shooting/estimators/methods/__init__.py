"""One module per method: a design and options in, an estimate out."""
