"""Stations on an AGV loop."""
