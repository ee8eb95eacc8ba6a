"""Results to tables, drawings, plots and reports."""
