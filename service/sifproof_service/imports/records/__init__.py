"""Maintenance records, in sifproof's own columns or mapped from another system's."""
