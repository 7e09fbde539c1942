"""The teaching lab's figures, as plain data for its scripts."""
