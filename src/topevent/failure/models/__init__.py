"""One file per failure model, and what several of them share."""
