"""Guaranteed bounds and an estimate, for a tree that cannot be solved within the budget."""
