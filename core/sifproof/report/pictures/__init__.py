"""Each picture is drawn once, as SVG, for both formats."""
