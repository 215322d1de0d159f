"""Stations in given locations."""
