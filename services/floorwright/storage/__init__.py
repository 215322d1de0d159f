"""Decides where loads wait, move by move."""
