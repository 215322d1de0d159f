"""Stations in rows."""
