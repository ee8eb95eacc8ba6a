"""Files to models and back, with positions for errors."""
