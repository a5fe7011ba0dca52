"""Each engine is a function from the model to figures. `table` lists them."""
