"""What the columns are, whose each row is, and when it was taken."""
