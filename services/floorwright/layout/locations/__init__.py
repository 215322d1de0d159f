"""Stations in given locations. The AGV loop and the conveyor build on it."""
