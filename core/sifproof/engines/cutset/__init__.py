"""Closed forms for each mode, joined by decision diagrams or summed over cut sets."""
