"""Places that do not fit: a stretch, a unit, a period, a batch, or the values beyond a gap."""
