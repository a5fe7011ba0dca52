"""Fetches the plant's data from its own systems on a schedule, and writes exports back to a folder."""
