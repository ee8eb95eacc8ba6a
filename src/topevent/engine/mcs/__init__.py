"""Minimal cut sets, held in zero-suppressed decision diagrams."""
