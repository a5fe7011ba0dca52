"""The calculation methods. An engine is a function from a `Sif` to its `Figures`, and `catalog` lists them all."""
