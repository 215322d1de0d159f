"""Moves steps and whole loads, and packs the outline tight again by filling its gaps."""
