"""The warnings that go with a value, whichever analysis gives it."""
