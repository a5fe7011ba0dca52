"""File formats: CSV and xlsx as rows of cells, and back."""
