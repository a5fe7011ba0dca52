"""Numbers that the whole library shares."""

HOURS_PER_YEAR = 8760.0
# Figures this close, relative to their size, differ by rounding only.
ROUNDING = 1e-9
