"""The Markov engines, which solve continuous-time chains of the elements' failure and repair."""
