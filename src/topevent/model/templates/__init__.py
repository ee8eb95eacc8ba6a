"""Templates, and their expansion into plain gates, events and parameters before a model is checked."""
