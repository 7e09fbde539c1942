"""The lessons' data and sentences."""
