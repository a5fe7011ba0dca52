"""Cells as the values of a document: columns, units, amounts and dates."""
