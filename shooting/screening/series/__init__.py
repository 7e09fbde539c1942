"""The evidence of a unit's other rows and of its neighbours in time."""
