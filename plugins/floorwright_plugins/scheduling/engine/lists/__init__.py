"""Annealing of the list in which steps are placed. It is exact for the full model."""
