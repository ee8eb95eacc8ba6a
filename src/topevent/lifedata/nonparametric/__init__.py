"""Estimates that assume no distribution: Kaplan-Meier and the life table."""
