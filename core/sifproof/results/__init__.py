"""The result of a verification, as JSON values."""
