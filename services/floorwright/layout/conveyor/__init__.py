"""Cells on a loop conveyor with shortcuts, judged by their work in progress."""
