"""The cut set engines: a closed form for each failure mode, joined by a decision diagram or summed over cut sets."""
