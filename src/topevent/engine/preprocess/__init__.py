"""Boolean simplification and the search for modules, before any diagram is built."""
