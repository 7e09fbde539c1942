"""One module per kind of file: bytes in, a grid of cells or typed columns out."""
