"""Stations in rows: single row, double row, multi-row and tandem."""
