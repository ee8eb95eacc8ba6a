"""Bytes to text and tables, and whole files back to disk. Knows nothing of fault trees."""
