"""The regression table to paste into a paper: its content, and a writer for each format."""
