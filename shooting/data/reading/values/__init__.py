"""What the cells of a column hold: numbers, dates, missing values or text."""
