"""The Review page: the queue of suspects, the decisions on them, and the files that result."""
