"""Converting a model from one format to another, and telling what is lost."""
