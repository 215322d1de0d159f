"""Cells and shortcuts on a loop conveyor."""
