"""The model of a table: its true values, its errors, and how both are learned."""
