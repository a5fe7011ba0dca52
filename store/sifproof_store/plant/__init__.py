"""What the plant reports, and what follows from it."""
