"""From a sheet of records to life data: finding the table, and the role of each column."""
