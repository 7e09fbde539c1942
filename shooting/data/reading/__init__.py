"""From a file's bytes to a table. `reader` is the way in."""
