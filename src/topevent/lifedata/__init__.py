"""Tables and fits from observations. Times stay in the unit of the data."""
