"""Job rows, and the batches and runs that group them."""
