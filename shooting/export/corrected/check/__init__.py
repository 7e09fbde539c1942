"""Whether a corrected file differs from its original only as was decided, or as a note says."""
