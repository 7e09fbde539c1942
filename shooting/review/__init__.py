"""From a table through its questions to decisions, for a notebook, the pages and the commands."""
