"""The user's table on screen, however large: the browser gets only the part that it shows."""
