"""Management of change: proposals, and their approval by a second person."""
