"""Stations at any position in the hall."""
