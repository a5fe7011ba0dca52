"""The SIF as the engines see it: frozen, in hours, with nothing left to inherit."""
