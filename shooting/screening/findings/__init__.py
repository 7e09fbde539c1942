"""What is said about the verdicts: causes, witnesses and cautions."""
