"""A model in a table or a workbook. The rows become the data that a model file would hold, with their cells' places."""
