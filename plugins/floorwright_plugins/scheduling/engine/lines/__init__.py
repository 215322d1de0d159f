"""Searches on the sequence of whole loads, where they all go one way through the plant."""
