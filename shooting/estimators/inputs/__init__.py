"""From the caller's data and options to what a method takes."""
