"""The immutable tree, with its parameters, common causes and scenarios."""
