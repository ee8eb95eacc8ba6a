"""The event tree layer of Open-PSA: its elements to paths, and event trees back to elements."""
