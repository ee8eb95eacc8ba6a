"""Event trees: as they are written, and as the paths through them that the analyses take."""
