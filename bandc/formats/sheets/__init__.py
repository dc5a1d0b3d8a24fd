"""Instances as named tables, whether these are CSV files or the sheets of a workbook."""
