"""Devices and SIFs with their revisions, and the verdicts that follow from them."""
