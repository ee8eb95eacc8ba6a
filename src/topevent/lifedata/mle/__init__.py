"""Fitting distributions by maximum likelihood."""
