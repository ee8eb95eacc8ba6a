"""Exact fault tree analysis, from failure records to a signed report."""
