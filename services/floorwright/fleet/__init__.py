"""Decides how many vehicles the plant needs."""
