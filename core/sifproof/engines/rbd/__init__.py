"""Reliability block diagrams, by formula."""
