"""The Monte Carlo engine, which draws random histories of failures, tests and repairs."""
