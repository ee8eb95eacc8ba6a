"""Counts of failures as an uncertain quantity: the evidence, and the Bayesian update of a prior by it."""
