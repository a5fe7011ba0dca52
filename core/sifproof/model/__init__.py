"""The SIF as the engines see it: frozen dataclasses in hours, with inheritance and defaults already applied."""
