"""Repair and proof tests: the unavailability of a part that is put right again."""
