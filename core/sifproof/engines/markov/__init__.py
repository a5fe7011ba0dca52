"""Generator matrices and their exponentials."""
