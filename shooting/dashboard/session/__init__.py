"""A visitor's work: in the session, in the URL, and kept across tabs and reloads."""
