"""Event histories, drawn at random."""
