"""One file per question: plain functions that return frozen results."""
