"""The Flask API, the web pages and the `sifproof` command. Not a public Python interface."""
