"""The value of a top by each measure, the verdicts on its targets, and its risk."""
