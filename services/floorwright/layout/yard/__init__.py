"""Sizing a yard: how many of its slots are workstations, and which."""
